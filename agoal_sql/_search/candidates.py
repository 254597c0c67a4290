"""Lists the conditions of a run, and which of them each conclusion may use."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.cuts import cut_before, quantile_cuts
from agoal_sql._columns.fixed_cuts import fixed_cuts
from agoal_sql._columns.profile import Profile
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import ValueCounts
from agoal_sql._errors import LimitError
from agoal_sql._limits import MAX_CONDITIONS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import (
    Condition,
    Interval,
    bins_between,
    missing_in,
    special_in,
    values_of,
)
from agoal_sql._model.options import MineOptions
from agoal_sql._model.types import Key
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.optimized import RangeChooser
from agoal_sql._stats.correction import interval_choices
from agoal_sql._stats.measures import p_values
from agoal_sql._stats.optimizers import Points
from agoal_sql._value_type import value_type

# Of a column with more values, only those that can matter are encoded.
_MANY_VALUES = 64
_FREQUENT_VALUES_KEPT = 20
_OUTSTANDING_VALUES_KEPT = 40

# A condition, and the conclusions that may use it; None for all.
_Offer = tuple[Condition, set[Conclusion] | None]


@value_type
class Candidates:
    conditions: list[Condition]  # In table column order, then bin order.
    allowed: dict[Conclusion, Ints]
    fixed_cuts: dict[Column, list[Key]]

    @cached_property
    def column_of(self) -> Ints:
        return np.array(
            [condition.column.position for condition in self.conditions], dtype=np.int64
        )


def list_candidates(
    scope: Scope,
    profile: Profile,
    conclusions: Sequence[Conclusion],
    wanted: Sequence[Conclusion],
    options: MineOptions,
) -> Candidates:
    """Conditions are numbered over all conclusions, so that --goal changes no code."""
    scope.engine.reporter.step("Choosing the conditions")
    offers: dict[Column, list[_Offer]] = {}
    fixed = fixed_cuts(scope, profile, options)
    for column, cuts in fixed.items():
        bins = bins_between(column, cuts)
        offers[column] = [*((each, None) for each in bins), *_off_scale(column, bins[0].choices)]
    for column, buckets in profile.continuous.items():
        if buckets is not None and column not in offers:
            offers[column] = _optimized(buckets, profile, conclusions, options)
    for column, counts in profile.categorical.items():
        offers[column] = _categories(column, counts, wanted, options)
        if len(counts.values) > _MANY_VALUES and _thins_values(options):
            scope.engine.reporter.note(
                f'"{column.name}" has {counts.distinct:,} values. The frequent ones and those '
                "that stand out are tried; set --min-correlation and --min-frequency to try all."
            )
    kept = [
        (condition, users)
        for column in sorted(offers, key=lambda column: column.position)
        for condition, users in offers[column]
        if users is None or not users.isdisjoint(wanted)
    ]
    if len(kept) > MAX_CONDITIONS:
        raise LimitError(
            f"The columns give {len(kept):,} conditions, and the limit is {MAX_CONDITIONS:,}. "
            "Narrow the run with --columns, --exclude or --goal, or raise --min-correlation."
        )
    allowed = {
        each: np.flatnonzero([users is None or each in users for _, users in kept])
        for each in wanted
    }
    return Candidates([condition for condition, _ in kept], allowed, fixed)


def _optimized(
    buckets: Buckets, profile: Profile, conclusions: Sequence[Conclusion], options: MineOptions
) -> list[_Offer]:
    column, depths = buckets.column, profile.estimated_depths(buckets)
    scales = profile.scales.get(column)
    users: dict[tuple[Key, Key], set[Conclusion]] = defaultdict(set)
    for each, chooser in zip(
        conclusions, range_choosers(buckets, profile, conclusions), strict=True
    ):
        for span in chooser.spans():
            low = cut_before(buckets, span.first) if span.first else None
            high = cut_before(buckets, span.last + 1) if span.last + 1 < len(buckets) else None
            users[low, high].add(each)
        if options.search == "complete" and not chooser.stands_out:
            # A column that says nothing alone may matter beside another, and needs even bins then.
            for part in bins_between(column, quantile_cuts(buckets, depths, options.bins)):
                users[part.low, part.high].add(each)
    # A sample by goal lets the target sway the buckets, so then every value counts as a choice.
    places = len(buckets) if scales is None else conclusions[0].total
    in_order = sorted(users, key=lambda e: (e[0] is not None, e[0] or 0, e[1] is None, e[1] or 0))
    offers: list[_Offer] = []
    for index, (low, high) in enumerate(in_order):
        choices = interval_choices(places, one_sided=low is None or high is None)
        code = f"{column.code_prefix}{index}"
        condition = Interval(column=column, code=code, low=low, high=high, choices=choices)
        offers.append((condition, users[low, high]))
    return [*offers, *_off_scale(column, interval_choices(places, one_sided=True))]


def _off_scale(column: Column, choices: float) -> list[_Offer]:
    return [(each, None) for each in (*special_in(column, choices), missing_in(column, choices))]


def range_choosers(
    buckets: Buckets, profile: Profile, conclusions: Sequence[Conclusion]
) -> Iterator[RangeChooser]:
    counts, scales = profile.estimated(buckets), profile.scales.get(buckets.column)
    depths, hits = counts.sum(axis=1), np.array([each.hits_among(counts) for each in conclusions])
    broad = Points(depths, hits).best_gain([each.base_rate for each in conclusions])
    for each, own_hits, own_broad in zip(conclusions, hits, broad, strict=True):
        scale = 1.0 if scales is None else _typical_scale(each, scales.tolist())
        # A sample takes a weighted row whole or not at all, which multiplies its own noise.
        noise = 1 + (scale - 1) * profile.mean_weight
        yield RangeChooser(depths, own_hits, each, noise, own_broad)


def _typical_scale(conclusion: Conclusion, scales: list[float]) -> float:
    """The rarer side of a conclusion sets the noise in its rate."""
    own, others = scales[conclusion.goal], max(scales)
    share = conclusion.rows / conclusion.total
    goal_share = 1 - share if conclusion.negative else share
    return own * (1 - goal_share) + others * goal_share


def _thins_values(options: MineOptions) -> bool:
    steering = options.min_correlation if options.search == "goal" else options.min_frequency
    return steering is None


def _categories(
    column: Column, counts: ValueCounts, wanted: Sequence[Conclusion], options: MineOptions
) -> list[_Offer]:
    values = values_of(column, counts.values)
    missing: list[_Offer] = [(missing_in(column, len(values) + 1), None)] if counts.missing else []
    if len(counts.values) <= _MANY_VALUES:
        return [*((condition, None) for condition in values), *missing]
    users: dict[Key, set[Conclusion]] = defaultdict(set)
    # The commonest value stays in any case, so that a run always has something to count.
    users[counts.values[counts.weights.sum(axis=1).argmax()]].update(wanted)
    for each in wanted:
        for position in np.flatnonzero(_useful_values(counts, each, options)):
            users[counts.values[position]].add(each)
    return [*((condition, users[condition.value]) for condition in values), *missing]


def _useful_values(counts: ValueCounts, conclusion: Conclusion, options: MineOptions) -> Flags:
    hits, covered = conclusion.hits_among(counts.weights), counts.weights.sum(axis=1)
    if options.search == "goal" and options.min_correlation is not None:
        return conclusion.correlates(hits, covered, options.min_correlation)
    if options.search == "complete" and options.min_frequency is not None:
        return hits >= max(math.ceil(options.min_frequency * conclusion.total), 1)
    # Among thousands of rare values, many are pure by chance and would crowd out the real ones.
    chance = p_values(hits, covered, conclusion.rows, conclusion.total)
    outstanding = np.argsort(chance, kind="stable")[:_OUTSTANDING_VALUES_KEPT]
    useful = np.zeros(len(hits), dtype=bool)
    useful[outstanding[chance[outstanding] * len(hits) <= 1]] = True
    useful[np.argsort(-covered, kind="stable")[:_FREQUENT_VALUES_KEPT]] = True
    return useful
