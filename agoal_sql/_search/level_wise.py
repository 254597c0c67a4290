"""The papers' search: count each condition alone, and walk the levels."""

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.encoding import Encoded
from agoal_sql._counting.premises import COVERED
from agoal_sql._model.consistency import check_disjoint
from agoal_sql._model.options import MineOptions
from agoal_sql._search import thresholds
from agoal_sql._search.candidates import Candidates
from agoal_sql._search.copies import find_copies
from agoal_sql._search.counters import SearchCounter, counter_for
from agoal_sql._search.levels import Budget, Search, walk_levels
from agoal_sql._search.rules import Rules, SearchSpace, joined, measure_rules, measured
from agoal_sql._search.sifting import Sifted
from agoal_sql._search.singles import Singles
from agoal_sql._search.strategies import UNLIMITED, CompleteSearch, GoalSearch
from agoal_sql._search.sub_premises import compare_with_sub_premises
from agoal_sql._stats.measures import reaches
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class Searched:
    """One conclusion's search."""

    search: Search
    rules: Rules
    singles: Singles
    # By position, the columns that select the same rows as an earlier one, with that one.
    copies: dict[int, int]


@value_type
class LevelWise:
    by_conclusion: list[Searched]
    encoded: Encoded | None
    absent: set[int]  # The encoded conditions that no row meets.


def search_levels(
    scope: Scope,
    target: Target,
    sifted: Sifted,
    sizes: Ints,
    space: SearchSpace,
    options: MineOptions,
) -> LevelWise:
    """`sizes` are by side of the holdout and goal."""
    candidates, budget = sifted.encoded, Budget(options.max_premises)
    counter = counter_for(scope, target, candidates)
    singles = _count_singles(counter, candidates, budget)
    covered = {
        index: int(rows)
        for each in singles
        for index, rows in zip(
            each.ids.tolist(), each.counts[..., COVERED].sum(axis=1), strict=True
        )
    }
    check_disjoint(candidates.conditions, covered, int(sizes.sum()))
    counter.learn(covered, sizes)
    copies = _copies(counter, sifted, singles, options)
    singles = [_without(*each, candidates) for each in zip(singles, copies, strict=True)]

    goal_count = int(np.count_nonzero(sizes[0]))
    allowance = thresholds.allowance(options.search, int(sizes[0].sum()), goal_count)
    searches = [_start(each, candidates, space, options, allowance) for each in singles]
    walk_levels(counter, searches, options, budget)
    scope.engine.reporter.step("Measuring the rules")
    by_conclusion = []
    for search, by_length, own, own_copies in zip(
        searches, compare_with_sub_premises(counter, searches, budget), singles, copies, strict=True
    ):
        rules = measure_rules(search.conclusion, by_length, space, options.quality_weights)
        if (others := sifted.counted.get(search.conclusion)) is not None:
            rules = joined([rules, _as_rules(others, search, space, options)])
            own = own.followed_by(others)
        by_conclusion.append(Searched(search=search, rules=rules, singles=own, copies=own_copies))
    absent = {index for index, rows in covered.items() if not rows}
    return LevelWise(by_conclusion, counter.encoded, absent)


def _count_singles(counter: SearchCounter, candidates: Candidates, budget: Budget) -> list[Singles]:
    requests = [(each, ids.astype(np.int32)[:, None]) for each, ids in candidates.allowed.items()]
    budget.spend(sum(len(premises) for _, premises in requests), 1)
    counted = zip(requests, counter.count(requests), strict=True)
    return [Singles(premises, counts, conclusion) for (conclusion, premises), counts in counted]


def _copies(
    counter: SearchCounter, sifted: Sifted, singles: list[Singles], options: MineOptions
) -> list[dict[int, int]]:
    """Only `auto` skips them. A column with a condition that is not encoded may differ in that."""
    if options.min_correlation is not None or options.min_frequency is not None:
        return [{} for _ in singles]
    counted = [(each.conclusion, each.premises, each.counts) for each in singles]
    return [
        {copy: first for copy, first in found.items() if thinned.isdisjoint((copy, first))}
        for each, found in zip(
            singles, find_copies(counter, sifted.encoded.column_of, counted), strict=True
        )
        for thinned in [sifted.thinned_columns.get(each.conclusion, set())]
    ]


def _without(singles: Singles, copies: dict[int, int], candidates: Candidates) -> Singles:
    is_original = ~np.isin(candidates.column_of[singles.ids], list(copies))
    return Singles(singles.premises[is_original], singles.counts[is_original], singles.conclusion)


def _start(
    singles: Singles,
    candidates: Candidates,
    space: SearchSpace,
    options: MineOptions,
    allowance: int,
) -> Search:
    conclusion, column_of, ids = singles.conclusion, candidates.column_of, singles.ids
    min_correlation, min_frequency = options.min_correlation, options.min_frequency
    if min_correlation is None:
        min_correlation = thresholds.auto_correlation(
            conclusion, singles.hits, singles.covered, column_of[ids], space.choices[ids]
        )
        if min_frequency is not None and options.search == "goal":
            affordable = thresholds.affordable_correlation(
                conclusion, singles.hits, singles.covered, min_frequency, options.max_length
            )
            min_correlation = max(min_correlation, affordable)
    search = Search(
        GoalSearch(conclusion, column_of, options.max_correlation)
        if options.search == "goal"
        else CompleteSearch(conclusion, column_of),
        min_correlation,
        thresholds.first_frequency(conclusion) if min_frequency is None else min_frequency,
        allowance if min_frequency is None else None,
        [],
    )
    search.add_level(singles.premises, singles.counts, np.full(len(ids), UNLIMITED))
    return search


def _as_rules(singles: Singles, search: Search, space: SearchSpace, options: MineOptions) -> Rules:
    """Those of the conditions that were not encoded which are rules by themselves."""
    is_rule = search.conclusion.correlates(singles.hits, singles.covered, search.min_correlation)
    is_rule &= reaches(singles.hits, singles.covered, options.min_confidence)
    kept = Singles(singles.premises[is_rule], singles.counts[is_rule], search.conclusion)
    return measured(
        search.conclusion,
        kept,
        space.choices_of(kept.premises),
        np.zeros(len(kept.ids), dtype=bool),
        options.quality_weights,
        is_refined=False,
    )
