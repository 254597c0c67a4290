"""The steps from a target and its columns to rules, in their order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.profile import profile_columns
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.complements import find_siblings
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._counting.premises import COVERED, HITS, Premises
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.options import MineOptions
from agoal_sql._search import thresholds
from agoal_sql._search.candidates import Candidates, list_candidates
from agoal_sql._search.conclusion import Conclusion, count_together, list_conclusions
from agoal_sql._search.copies import find_copies
from agoal_sql._search.levels import Budget, Search, walk_levels
from agoal_sql._search.rules import Rules, SearchSpace, measure_rules
from agoal_sql._search.shortlist import pick_short_lists
from agoal_sql._search.strategies import UNLIMITED, CompleteSearch, GoalSearch
from agoal_sql._search.sub_premises import compare_with_sub_premises

# Per conclusion: its one-condition premises, and their counts.
_Singles = list[tuple[Conclusion, Premises, Ints]]


@dataclass(frozen=True)
class Mined:
    conditions: list[Condition]
    occurring: set[int]  # The conditions that some row meets.
    sizes: Ints  # By part and goal.
    searches: list[Search]
    rules: list[Rules]
    short_lists: list[list[int]]
    skipped: dict[Column, str]


def mine_rules(
    scope: Scope,
    target: Target,
    columns: Sequence[Column],
    goals: Sequence[int],
    options: MineOptions,
    *,
    named: bool,
) -> Mined:
    sizes = _class_sizes(scope, target)
    conclusions = list_conclusions(sizes[0].tolist(), negative=options.negative)
    wanted = [each for each in conclusions if not goals or each.goal in goals]
    if not wanted:
        raise InputError("The holdout leaves too few rows of the goals to search. Lower --holdout.")
    profile = profile_columns(scope, target, columns, options.seed, named=named)
    candidates = list_candidates(scope, profile, conclusions, wanted, options)
    if not candidates.conditions:
        raise _nothing_to_mine(profile.skipped)
    counter = _encode(scope, target, candidates.conditions)

    budget = Budget(options.max_premises)
    singles = _count_singles(counter, candidates, budget)
    covered = {
        index: rows
        for _, ids, counts in singles
        for index, rows in zip(ids[:, 0].tolist(), counts[..., COVERED].sum(axis=1), strict=True)
    }
    occurring = {index for index, rows in covered.items() if rows}
    siblings = find_siblings(candidates.conditions, covered, int(sizes.sum()))
    counter = replace(counter, complements=(siblings, sizes))
    skipped = dict(profile.skipped)
    if options.min_correlation is None and options.min_frequency is None:
        singles = _without_copies(counter, scope, candidates, singles, skipped)
    # With two goals, a negative rule is the other goal's positive rule: no further choice.
    occupied = np.count_nonzero(sizes[0])
    space = SearchSpace(
        2 if occupied == 2 else len(conclusions),
        len(profile.continuous) + len(profile.categorical),
        np.array([condition.choices for condition in candidates.conditions]),
    )
    allowance = thresholds.allowance(options.search, conclusions[0].total, int(occupied))
    searches = [_start(*first, candidates, space, options, allowance) for first in singles]
    walk_levels(counter, searches, options, budget)

    scope.engine.reporter.step("Measuring the rules")
    compared = compare_with_sub_premises(counter, searches, budget)
    rules = [
        measure_rules(search.conclusion, by_length, space, options.quality_weights)
        for search, by_length in zip(searches, compared, strict=True)
    ]
    short_lists = pick_short_lists(counter, rules)
    scope.engine.drop(counter.encoded.table)
    return Mined(candidates.conditions, occurring, sizes, searches, rules, short_lists, skipped)


def _class_sql(scope: Scope, target: Target) -> str:
    return f"goal + held * {len(target.goals)}" if scope.holdout else "goal"


def _all_rows(scope: Scope, target: Target, columns: Sequence[Column]) -> str:
    rows = scope.rows([*columns, target.column], with_holdout=True)
    return scope.with_goal(rows, target.goal_sql, target.has_goal_sql)


def _class_sizes(scope: Scope, target: Target) -> Ints:
    if not scope.holdout:
        return np.array([target.weights], dtype=np.int64)
    sizes = np.zeros(2 * len(target.goals), dtype=np.int64)
    rows, key = _all_rows(scope, target, []), _class_sql(scope, target)
    for class_id, _, weight in scope.engine.rows("profile/tally", rows=rows, key=key):
        sizes[class_id] = weight
    return sizes.reshape(2, -1)


def _encode(scope: Scope, target: Target, conditions: Sequence[Condition]) -> Counter:
    encoded = encode(
        scope.engine,
        _all_rows(scope, target, [condition.column for condition in conditions]),
        _class_sql(scope, target),
        conditions,
        row_count=sum(target.row_counts),
        weighted=scope.weight is not None,
    )
    parts = 2 if scope.holdout else 1
    return Counter(scope.engine, encoded, len(conditions), len(target.goals), parts)


def _count_singles(counter: Counter, candidates: Candidates, budget: Budget) -> _Singles:
    requests = [(each, ids.astype(np.int32)[:, None]) for each, ids in candidates.allowed.items()]
    budget.spend(sum(len(premises) for _, premises in requests), 1)
    counts = count_together(counter, requests)
    return [(*request, each) for request, each in zip(requests, counts, strict=True)]


def _without_copies(
    counter: Counter,
    scope: Scope,
    candidates: Candidates,
    singles: _Singles,
    skipped: dict[Column, str],
) -> _Singles:
    column_of, columns = candidates.column_of, scope.columns.all
    kept, copies_by_goal = [], find_copies(counter, column_of, singles)
    for (conclusion, ids, counts), copies in zip(singles, copies_by_goal, strict=True):
        is_original = ~np.isin(column_of[ids[:, 0]], list(copies))
        kept.append((conclusion, ids[is_original], counts[is_original]))
    # A column may copy another for one goal, and still have conditions of its own for the next.
    in_use = {column for _, ids, _ in kept for column in column_of[ids[:, 0]].tolist()}
    for copies in copies_by_goal:
        for copy in sorted(copies.keys() - in_use):
            skipped[columns[copy]] = f'selects the same rows as "{columns[copies[copy]].name}"'
    return kept


def _start(
    conclusion: Conclusion,
    premises: Premises,
    counts: Ints,
    candidates: Candidates,
    space: SearchSpace,
    options: MineOptions,
    allowance: int,
) -> Search:
    column_of, ids = candidates.column_of, premises[:, 0]
    min_correlation, min_frequency = options.min_correlation, options.min_frequency
    if min_correlation is None:
        hits, covered = counts[:, 0, HITS], counts[:, 0, COVERED]
        min_correlation = thresholds.auto_correlation(
            conclusion, hits, covered, column_of[ids], space.choices[ids]
        )
        if min_frequency is not None and options.search == "goal":
            affordable = thresholds.affordable_correlation(
                conclusion, hits, covered, min_frequency, options.max_length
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
    search.add_level(premises, counts, np.full(len(premises), UNLIMITED))
    return search


def _nothing_to_mine(skipped: dict[Column, str]) -> InputError:
    reasons = "; ".join(f'"{c.name}": {reason}' for c, reason in list(skipped.items())[:6])
    return InputError(
        f"No column can appear in a rule{f' ({reasons})' if reasons else ''}. Check --columns, "
        "--exclude and the description."
    )
