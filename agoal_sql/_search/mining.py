"""The steps from a target and its columns to rules, in their order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Ints
from agoal_sql._columns.profile import Profile, profile_columns, rows_with_goals
from agoal_sql._columns.roles import nothing_to_mine
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.complements import find_siblings
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._counting.premises import COVERED
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.options import MineOptions
from agoal_sql._search import thresholds
from agoal_sql._search.answers import Answer, ConditionList, answer_of
from agoal_sql._search.candidates import Candidates, list_candidates
from agoal_sql._search.conclusion import Conclusion, count_together, list_conclusions
from agoal_sql._search.copies import find_copies
from agoal_sql._search.levels import Budget, Search, walk_levels
from agoal_sql._search.listing import Lister
from agoal_sql._search.rules import SearchSpace, measure_rules
from agoal_sql._search.singles import Singles, single_rows
from agoal_sql._search.strategies import UNLIMITED, CompleteSearch, GoalSearch
from agoal_sql._search.sub_premises import compare_with_sub_premises

# Of a wider table, refinement uses each goal's most telling columns.
_MAX_REFINED_COLUMNS = 50


@dataclass(frozen=True)
class Mined:
    conditions: list[Condition]
    occurring: list[int]  # The conditions that some row meets.
    sizes: Ints  # By side of the holdout, and goal.
    searches: list[Search]
    answers: list[Answer]
    skipped: dict[Column, str]
    singles: list[Singles]
    column_of: Ints
    space: SearchSpace

    @cached_property
    def stored_ids(self) -> Ints:
        """Per condition, its position among the occurring ones."""
        ids = np.zeros(len(self.conditions), dtype=np.int64)
        ids[self.occurring] = np.arange(len(self.occurring))
        return ids

    @property
    def single_rows(self) -> pa.Table:
        return single_rows(self.singles, self.column_of, self.space, self.stored_ids)


def mine_rules(
    scope: Scope,
    target: Target,
    columns: Sequence[Column],
    goal_ids: Sequence[int],
    options: MineOptions,
    *,
    named: bool,
) -> Mined:
    sizes = _class_sizes(scope, target)
    conclusions = list_conclusions(sizes[0].tolist(), negative=options.negative)
    wanted = _wanted(conclusions, goal_ids, sizes[0])
    profile = profile_columns(scope, target, columns, options.seed, named=named)
    candidates = list_candidates(scope, profile, conclusions, wanted, options)
    if not candidates.conditions:
        raise nothing_to_mine(profile.skipped)
    space = _search_space(profile, candidates, conclusions, options)

    counter, budget = _encode(scope, target, candidates.conditions), Budget(options.max_premises)
    singles = _count_singles(counter, candidates, budget)
    covered = {
        index: rows
        for each in singles
        for index, rows in zip(
            each.ids.tolist(), each.counts[..., COVERED].sum(axis=1), strict=True
        )
    }
    siblings = find_siblings(candidates.conditions, covered, int(sizes.sum()))
    counter = replace(counter, complements=(siblings, sizes))
    skipped, copies = dict(profile.skipped), [dict[int, int]() for _ in singles]
    if options.min_correlation is None and options.min_frequency is None:
        copies = find_copies(
            counter, candidates.column_of, [(s.conclusion, s.premises, s.counts) for s in singles]
        )
        singles = [
            _without(each, own, candidates) for each, own in zip(singles, copies, strict=True)
        ]
        skipped |= _unused_copies(scope, candidates, singles, copies)

    allowance = thresholds.allowance(
        options.search, conclusions[0].total, int(np.count_nonzero(sizes[0]))
    )
    searches = [_start(each, candidates, space, options, allowance) for each in singles]
    walk_levels(counter, searches, options, budget)
    scope.engine.reporter.step("Measuring the rules")
    found = [
        measure_rules(search.conclusion, by_length, space, options.quality_weights)
        for search, by_length in zip(
            searches, compare_with_sub_premises(counter, searches, budget), strict=True
        )
    ]

    lister = Lister(
        scope=scope,
        target=target,
        profile=profile,
        candidates=candidates,
        encoded=counter.encoded,
        options=options,
        goal_choices=space.goal_choices,
    )
    usable = [c for c in (*profile.continuous, *profile.categorical) if c not in skipped]
    refinable = [
        _refinable(usable, *each, candidates, space) for each in zip(singles, copies, strict=True)
    ]
    conditions = ConditionList(candidates.conditions)
    answers = [
        answer_of(rules, short_list, conditions, each.ids.tolist(), options.quality_weights)
        for rules, short_list, each in zip(
            found, lister.short_lists(found, refinable), singles, strict=True
        )
    ]
    scope.engine.drop(counter.encoded.table)
    occurring = sorted(index for index, rows in covered.items() if rows)
    occurring += range(len(candidates.conditions), len(conditions.conditions))
    return Mined(
        conditions.conditions,
        occurring,
        sizes,
        searches,
        answers,
        skipped,
        singles,
        candidates.column_of,
        space,
    )


def _wanted(
    conclusions: list[Conclusion], goal_ids: Sequence[int], sizes: Ints
) -> list[Conclusion]:
    """Of two goals, the rarer comes first, as people mostly ask about that one."""
    wanted = [each for each in conclusions if not goal_ids or each.goal in goal_ids]
    if not wanted:
        raise InputError("The holdout leaves too few rows of the goals to search. Lower --holdout.")
    return (
        sorted(wanted, key=lambda each: sizes[each.goal])
        if np.count_nonzero(sizes) == 2
        else wanted
    )


def _search_space(
    profile: Profile, candidates: Candidates, conclusions: list[Conclusion], options: MineOptions
) -> SearchSpace:
    # With two goals, a negative rule is the other goal's positive rule: no further choice.
    goal_choices = 2 if len({each.goal for each in conclusions}) == 2 else len(conclusions)
    return SearchSpace(
        goal_choices * (2 if options.refine else 1),  # Refined rules get half of the 5%.
        len(profile.continuous) + len(profile.categorical),
        np.array([condition.choices for condition in candidates.conditions], dtype=np.float64),
    )


def _class_sql(scope: Scope, target: Target) -> str:
    return f"goal + held * {len(target.goals)}" if scope.holdout else "goal"


def _class_sizes(scope: Scope, target: Target) -> Ints:
    if not scope.holdout:
        return np.array([target.weights], dtype=np.int64)
    sizes = np.zeros(2 * len(target.goals), dtype=np.int64)
    rows, key = rows_with_goals(scope, target, [], with_holdout=True), _class_sql(scope, target)
    for class_id, _, weight in scope.engine.rows("profile/tally", rows=rows, key=key):
        sizes[class_id] = weight
    return sizes.reshape(2, -1)


def _encode(scope: Scope, target: Target, conditions: Sequence[Condition]) -> Counter:
    columns = [condition.column for condition in conditions]
    encoded = encode(
        scope.engine,
        rows_with_goals(scope, target, columns, with_holdout=True),
        _class_sql(scope, target),
        conditions,
        row_count=sum(target.row_counts),
        weighted=scope.weight is not None,
    )
    group_count = 2 if scope.holdout else 1
    return Counter(scope.engine, encoded, len(conditions), len(target.goals), group_count)


def _count_singles(counter: Counter, candidates: Candidates, budget: Budget) -> list[Singles]:
    requests = [(each, ids.astype(np.int32)[:, None]) for each, ids in candidates.allowed.items()]
    budget.spend(sum(len(premises) for _, premises in requests), 1)
    return [
        Singles(premises, counts, conclusion)
        for (conclusion, premises), counts in zip(
            requests, count_together(counter, requests), strict=True
        )
    ]


def _without(singles: Singles, copies: dict[int, int], candidates: Candidates) -> Singles:
    is_original = ~np.isin(candidates.column_of[singles.ids], list(copies))
    return Singles(singles.premises[is_original], singles.counts[is_original], singles.conclusion)


def _unused_copies(
    scope: Scope, candidates: Candidates, singles: list[Singles], copies: list[dict[int, int]]
) -> dict[Column, str]:
    """A column may copy another for one goal, and still have conditions of its own for the next."""
    columns = scope.columns.all
    in_use = {column for each in singles for column in candidates.column_of[each.ids].tolist()}
    return {
        columns[copy]: f'selects the same rows as "{columns[original].name}"'
        for own in copies
        for copy, original in own.items()
        if copy not in in_use
    }


def _refinable(
    usable: list[Column],
    singles: Singles,
    copies: dict[int, int],
    candidates: Candidates,
    space: SearchSpace,
) -> list[Column]:
    """A date is always among them, since its parts can tell what its intervals do not."""
    originals = [column for column in usable if column.position not in copies]
    if len(originals) <= _MAX_REFINED_COLUMNS:
        return originals
    telling = set(singles.ranked_columns(candidates.column_of, space)[:_MAX_REFINED_COLUMNS])
    return [c for c in originals if c.position in telling or c.type.family == "moment"]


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
