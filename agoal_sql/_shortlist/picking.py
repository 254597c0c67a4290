"""The steps from proposed rules to short lists, in their order. All goals share each query."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.tally import Tally, TestList, count_masks
from agoal_sql._engine.base import Engine
from agoal_sql._shortlist.proposal import Proposal, TestableRows
from agoal_sql._shortlist.response import Response
from agoal_sql._shortlist.selection import Model, Selection
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE

# Besides those that a sample picks, so many rules that only all rows can judge get a hearing.
_MAX_CHALLENGERS = 4
SEARCHED, HELD_OUT = 0, 1


@dataclass(frozen=True)
class Contest:
    """The proposals for one short list."""

    response: Response
    proposals: Sequence[Proposal]
    # Rules that are reported whether or not they make the list.
    extras: Sequence[Proposal] = ()


@dataclass(frozen=True)
class CountedRule:
    proposal: Proposal
    covered: Ints  # In the searched rows, and in the held-out ones.
    sums: Floats
    is_admitted: bool
    # Whether some of its conditions alone do at least as well. Known for refined rules only.
    is_redundant: bool


@dataclass(frozen=True)
class ShortList:
    counted: list[CountedRule]  # The finalists, and the extras.
    model: Model  # Its positions are those of `counted`.
    tally: Tally  # Of all rows. Bit i is the model's rule i.


def keep_finalists(
    engine: Engine, sample: TestableRows, contests: Sequence[Contest], *, is_whole: bool
) -> list[Contest]:
    """Narrows each contest to the rules that are worth counting on all rows."""
    open_contests = [contest for contest in contests if len(contest.proposals) > 1]
    lists = [_test_list(sample, each.response, each.proposals) for each in open_contests]
    tallies = iter(count_masks(engine, sample.sql, lists))
    return [
        _finalists(contest, next(tallies).of_group(SEARCHED), is_whole)
        if len(contest.proposals) > 1
        else contest
        for contest in contests
    ]


def decide(engine: Engine, rows: TestableRows, contests: Sequence[Contest]) -> list[ShortList]:
    """Counts the finalists on all rows, and picks among them by those counts."""
    entries = [_distinct([*contest.proposals, *contest.extras]) for contest in contests]
    lists = []
    for contest, proposals in zip(contests, entries, strict=True):
        lists.append(_test_list(rows, contest.response, proposals))
        lists += [
            TestList(list(map(rows.test, each.conditions)), contest.response.value_sql)
            for each in proposals
            if _has_uncounted_sub_premises(each)
        ]
    tallies, short_lists = iter(count_masks(engine, rows.sql, lists)), []
    for contest, proposals in zip(contests, entries, strict=True):
        tally = next(tallies)
        redundant = [
            _has_uncounted_sub_premises(each) and _is_redundant(each, next(tallies))
            for each in proposals
        ]
        short_lists.append(_short_list(contest, proposals, tally, redundant))
    return short_lists


def _test_list(rows: TestableRows, response: Response, proposals: Sequence[Proposal]) -> TestList:
    return TestList(list(map(rows.premise_test, proposals)), response.value_sql)


def _distinct(proposals: Sequence[Proposal]) -> list[Proposal]:
    """Of two with one premise, the first, with the lighter of their charges."""
    kept: dict[frozenset[str], Proposal] = {}
    for each in proposals:
        first = kept.setdefault(each.identity, each)
        lighter = {
            name: min(getattr(first, name), getattr(each, name)) for name in ("choices", "rivals")
        }
        kept[each.identity] = replace(first, **lighter)
    return list(kept.values())


def _finalists(contest: Contest, tally: Tally, is_whole: bool) -> Contest:
    proposals, response = contest.proposals, contest.response
    entrants = [each.entrant() for each in proposals]
    # Refinement has weighed its rules against each other already, so its list is the start.
    refined = [position for position, each in enumerate(proposals) if each.position is None]
    on_sample = response.on_sample_of(tally)
    chosen = Selection(on_sample, tally, entrants).best(refined).chosen
    if not is_whole:
        scaled = response.scaled_up(tally)
        model = Selection(response, scaled, entrants).fit_best([chosen])
        chosen += _challengers(contest, scaled, model)
    return replace(contest, proposals=[proposals[position] for position in chosen])


def _challengers(contest: Contest, scaled: Tally, model: Model) -> tuple[int, ...]:
    """Rules of the search that are too rare or too weak for a sample to show.

    Their hits on all rows are known. The sample only says how many the model would expect.
    """
    response, proposals = contest.response, contest.proposals
    others = [
        place
        for place, each in enumerate(proposals)
        if each.position is not None and place not in model.chosen
    ]
    weights = scaled.meets(others) * scaled.rows[:, None]
    rates = (response.expected(model.scores(scaled)) @ weights + response.mean) / (
        weights.sum(axis=0) + 1
    )
    covered = np.array([proposals[place].covered for place in others])
    surplus = np.maximum(np.array([proposals[place].hits for place in others]) - covered * rates, 0)
    gains = surplus**2 / (2 * covered * response.variances(rates) + 1)
    ranked = [others[i] for i in np.argsort(-gains, kind="stable") if gains[i] > 1]
    # One for each set of columns, since the rules on a column are much alike.
    by_columns = {proposals[place].entrant().columns: place for place in reversed(ranked)}
    return tuple(place for place in ranked if place in by_columns.values())[:_MAX_CHALLENGERS]


def _has_uncounted_sub_premises(proposal: Proposal) -> bool:
    return proposal.position is None and len(proposal.conditions) > 1


def _is_redundant(proposal: Proposal, by_condition: Tally) -> bool:
    tally, whole = by_condition.of_group(SEARCHED), 2 ** len(proposal.conditions) - 1
    subsets = np.arange(1, whole + 1)
    meets = tally.masks[:, None] & subsets == subsets
    means = proposal.sign * (tally.sums @ meets) / np.maximum(tally.rows @ meets, 1)
    return bool(means[:-1].max() >= means[-1])


def _short_list(
    contest: Contest, proposals: list[Proposal], tally: Tally, redundant: list[bool]
) -> ShortList:
    response, positions = contest.response, range(len(proposals))
    sides = [tally.of_group(side) for side in (SEARCHED, HELD_OUT)]
    covered = np.stack([side.rows @ side.meets(positions) for side in sides], axis=1)
    sums = np.stack([side.sums @ side.meets(positions) for side in sides], axis=1)
    signs = np.array([each.sign for each in proposals], dtype=np.int64)
    counts = (covered[:, SEARCHED], sums[:, SEARCHED], signs)
    choices = np.array([each.choices for each in proposals])
    p_values = response.p_values(*counts)
    is_significant = adjusted(p_values, choices) <= SIGNIFICANCE
    proposals = [replace(each, p_value=p) for each, p in zip(proposals, p_values, strict=True)]
    # The search has its own way with the floors: it reports a rare rule, and does not extend it.
    is_admitted = response.admits(*counts)
    is_admitted[[i for i, each in enumerate(proposals) if each.position is not None]] = True
    entrants = [
        each.entrant(is_eligible=bool(is_significant[i] and is_admitted[i] and not redundant[i]))
        for i, each in enumerate(proposals)
    ]
    finalists = range(len(_distinct(contest.proposals)))
    model = Selection(response, sides[SEARCHED], entrants).ranked(finalists)
    counted = [
        CountedRule(each, covered[i], sums[i], bool(is_admitted[i]), redundant[i])
        for i, each in enumerate(proposals)
    ]
    return ShortList(counted, model, tally.narrowed_to(model.chosen))
