"""The steps from proposed rules to short lists, in their order. All goals share each query."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.mask_counts import MaskCounts, TestList, count_masks
from agoal_sql._engine.base import Engine
from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._shortlist.proposal import Proposal, TestableRows
from agoal_sql._shortlist.response import Response
from agoal_sql._shortlist.selection import Model, Selection
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

# Besides those that a sample picks, so many rules that only all rows can judge get a hearing.
_MAX_CHALLENGERS = 4
_BEYOND_DOUBT = 5.0  # Standard errors.
SEARCHED, HELD_OUT = 0, 1


@value_type
class Contest:
    """The proposals for one short list."""

    response: Response
    proposals: Sequence[Proposal]
    # Rules that are reported whether or not they make the list.
    extras: Sequence[Proposal] = ()


@value_type
class CountedRule:
    proposal: Proposal
    covered: Ints  # In the searched rows, and in the held-out ones.
    sums: Floats
    is_admitted: bool
    # Whether some of its conditions alone do at least as well. Known for refined rules only.
    is_redundant: bool


@value_type
class ShortList:
    counted: list[CountedRule]  # The finalists, and the extras.
    model: Model  # Its positions are those of `counted`.
    by_mask: MaskCounts  # Of all rows. Bit i is the model's rule i.


def keep_finalists(
    engine: Engine, sample: TestableRows, contests: Sequence[Contest], *, is_whole: bool
) -> list[Contest]:
    """Narrows each contest to the rules that are worth counting on all rows."""
    if all(len(contest.proposals) < 2 for contest in contests):
        return list(contests)
    lists = [_test_list(sample, each.response, each.proposals) for each in contests]
    return [
        _finalists(contest, by_mask.of_group(SEARCHED), is_whole)
        for contest, by_mask in zip(contests, count_masks(engine, sample.sql, lists), strict=True)
    ]


def decide(
    engine: Engine,
    rows: TestableRows,
    contests: Sequence[Contest],
    sample: TestableRows | None = None,
) -> list[ShortList]:
    """Counts the finalists on all rows, and picks among them by those counts.

    A refined rule is compared with its sub-premises too, unless a `sample` leaves no doubt.
    """
    entries = [_distinct([*contest.proposals, *contest.extras]) for contest in contests]
    doubtful = [
        (rule, contest.response)
        for contest, rules in zip(contests, entries, strict=True)
        for rule in rules
        if rule.is_refined and len(rule.conditions) > 1
    ]
    if sample is not None:
        counted_masks = count_masks(
            engine, sample.sql, [_by_condition(sample, *each) for each in doubtful]
        )
        doubtful = [
            (rule, response)
            for (rule, response), by_mask in zip(doubtful, counted_masks, strict=True)
            if _lead_over_sub_premises(rule, response, by_mask) < _BEYOND_DOUBT
        ]
    lists = [
        _test_list(rows, c.response, rules) for c, rules in zip(contests, entries, strict=True)
    ]
    counted_masks = count_masks(
        engine, rows.sql, lists + [_by_condition(rows, *each) for each in doubtful]
    )
    redundant = {
        rule
        for (rule, response), by_mask in zip(doubtful, counted_masks[len(lists) :], strict=True)
        if _lead_over_sub_premises(rule, response, by_mask) <= 0
    }
    return [
        _short_list(contest, rules, by_mask, [rule in redundant for rule in rules])
        for contest, rules, by_mask in zip(contests, entries, counted_masks, strict=False)
    ]


def decide_at_once(
    engine: Engine, rows: TestableRows, contests: Sequence[Contest]
) -> list[ShortList]:
    """As `keep_finalists` and `decide` on the same rows, with one count. No rule is refined."""
    lists = [_test_list(rows, each.response, each.proposals) for each in contests]
    short_lists = []
    for contest, by_mask in zip(contests, count_masks(engine, rows.sql, lists), strict=True):
        final = _finalists(contest, by_mask.of_group(SEARCHED), is_whole=True)
        kept = by_mask.narrowed_to(list(map(contest.proposals.index, final.proposals)))
        rules = list(final.proposals)
        short_lists.append(_short_list(final, rules, kept, redundant=[False] * len(rules)))
    return short_lists


def _by_condition(rows: TestableRows, rule: Proposal, response: Response) -> TestList:
    return response.test_list(list(map(rows.test, rule.conditions)))


def _test_list(rows: TestableRows, response: Response, proposals: Sequence[Proposal]) -> TestList:
    return response.test_list(list(map(rows.premise_test, proposals)))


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


def _finalists(contest: Contest, by_mask: MaskCounts, is_whole: bool) -> Contest:
    proposals, response = contest.proposals, contest.response
    if len(proposals) < 2:
        return contest
    entrants = [each.entrant() for each in proposals]
    # Refinement has weighed its rules against each other already, so its list is the start.
    refined = [position for position, each in enumerate(proposals) if each.is_refined]
    on_sample = response.on_sample_of(by_mask)
    chosen = Selection(on_sample, by_mask, entrants).best(refined).chosen
    if not is_whole or len(chosen) == MAX_BEST_RULES:
        scaled = response.scaled_up(by_mask)
        model = Selection(response, scaled, entrants).fit_best([chosen])
        chosen += _challengers(contest, scaled, model)
    return replace(contest, proposals=[proposals[position] for position in chosen])


def _challengers(contest: Contest, scaled: MaskCounts, model: Model) -> tuple[int, ...]:
    """Rules of the search that are too rare or too weak for a sample to show.

    Their hits on all rows are known. The sample only says how many the model would expect.
    """
    response, proposals = contest.response, contest.proposals
    others = [
        place
        for place, each in enumerate(proposals)
        if not each.is_refined and place not in model.chosen
    ]
    own_rows = scaled.meets(others) * scaled.rows[:, None]
    rates = (response.expected(model.scores(scaled)) @ own_rows + response.mean) / (
        own_rows.sum(axis=0) + 1
    )
    covered = np.array([proposals[place].covered for place in others])
    hits = np.array([proposals[place].hits for place in others])
    surplus = np.maximum(hits - covered * rates, 0)
    gains = surplus**2 / (2 * covered * response.variances(rates) + 1)
    if len(model.chosen) == MAX_BEST_RULES:  # Then only an outstanding rule could get a place.
        with np.errstate(divide="ignore"):
            weights = np.log(hits * (1 - rates) / ((covered - hits) * rates))
        gains *= weights >= response.outstanding_weight
    ranked = [others[i] for i in np.argsort(-gains, kind="stable") if gains[i] > 1]
    # One for each set of columns, since the rules on a column are much alike.
    by_columns = {proposals[place].entrant().columns: place for place in reversed(ranked)}
    return tuple(place for place in ranked if place in by_columns.values())[:_MAX_CHALLENGERS]


def _lead_over_sub_premises(rule: Proposal, response: Response, by_condition: MaskCounts) -> float:
    """In standard errors, how far its mean is beyond that of the rows that a sub-premise adds."""
    by_mask, whole = by_condition.of_group(SEARCHED), 2 ** len(rule.conditions) - 1
    subsets = np.arange(1, whole + 1)
    meets = by_mask.masks[:, None] & subsets == subsets
    rows, sums = by_mask.rows @ meets, by_mask.sums @ meets
    added_rows, added_sums = rows[:-1] - rows[-1], sums[:-1] - sums[-1]
    if not rows[-1] or not added_rows.all():
        return 0.0
    leads = rule.sign * (sums[-1] / rows[-1] - added_sums / added_rows)
    errors = np.sqrt(response.max_variance * (1 / rows[-1] + 1 / added_rows))
    return float((leads / errors).min())


def _short_list(
    contest: Contest, proposals: list[Proposal], by_mask: MaskCounts, redundant: list[bool]
) -> ShortList:
    response, positions = contest.response, range(len(proposals))
    sides = [by_mask.of_group(side) for side in (SEARCHED, HELD_OUT)]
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
    is_admitted[[i for i, each in enumerate(proposals) if not each.is_refined]] = True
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
    return ShortList(counted, model, by_mask.narrowed_to(model.chosen))
