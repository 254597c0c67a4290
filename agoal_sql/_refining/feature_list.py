"""Gives each profiled column its features."""

from collections.abc import Mapping, Sequence

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.cuts import cut_before
from agoal_sql._columns.profile import Profile
from agoal_sql._columns.value_counts import ValueCounts
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Equals, missing_in, special_in, values_of
from agoal_sql._model.conditions.date_parts import MONTHS, WEEKDAYS, date_parts_of
from agoal_sql._model.types import Key
from agoal_sql._refining.features import (
    Categories,
    Cuts,
    Feature,
    HourOfDay,
    Levels,
    OffScale,
    PartOfDate,
)
from agoal_sql._refining.rounding import roundest_between

CELLS_PER_COLUMN = 32
# A set is made from the commonest values of a category. The search tries the rest one at a time.
_MAX_LISTED_VALUES = 128


def count_features(profile: Profile) -> int:
    """Of all columns, refined or not: any of them could have been chosen."""
    parts = sum(len(date_parts_of(column)) for column in profile.continuous)
    columns = [*profile.continuous, *profile.categorical]
    return len(columns) + parts + sum(len(c.special) + 1 for c in columns if c.special)


def list_features(
    profile: Profile, fixed_cuts: Mapping[Column, Sequence[Key]], columns: Sequence[Column]
) -> list[Feature]:
    features: list[Feature] = []
    for column in columns:
        if column in fixed_cuts:
            features.append(Cuts(column, fixed_cuts[column], is_fixed=True))
            features += _off_scale(column, special_in(column))
        elif buckets := profile.continuous.get(column):
            depths = profile.estimated_depths(buckets)
            features.append(Cuts(column, _round_cuts(buckets, depths), is_fixed=False))
            features += _off_scale(column, special_in(column))
            features += [
                (HourOfDay if part == "hour" else PartOfDate)(column, part)
                for part in date_parts_of(column)
            ]
        elif column in profile.categorical:
            features += _listed(column, profile.categorical[column], profile.has_order(column))
    return features


def _off_scale(column: Column, special: Sequence[Equals]) -> list[Feature]:
    conditions = [*special, missing_in(column)] if column.special else []
    return [OffScale(column, condition) for condition in conditions]


def _listed(column: Column, counts: ValueCounts, has_order: bool) -> list[Feature]:
    values = values_of(column, counts.values)
    levels = [each for each in values if not each.is_special]
    if has_order and 0 < len(levels) <= _MAX_LISTED_VALUES:
        in_order = sorted(levels, key=lambda each: each.value) if column.type.is_ordered else levels
        special = [each for each in values if each.is_special]
        return [Levels(column, in_order), *_off_scale(column, special)]
    commonest = np.argsort(-counts.weights.sum(axis=1), kind="stable")[:_MAX_LISTED_VALUES]
    kept = {counts.values[position] for position in commonest}
    listed = [each for each in values if each.value in kept]
    return [Categories(column, _in_calendar_order(listed), counts.distinct)]


def _in_calendar_order(values: list[Equals]) -> list[Equals]:
    """If they name months or weekdays. A set reads better so, and selects the same rows."""
    for names in (MONTHS, WEEKDAYS):
        starts = [str(each.value)[:3].title() for each in values]
        if set(starts) <= set(names):
            return sorted(values, key=lambda each: names.index(str(each.value)[:3].title()))
    return values


def border_places(depths: Ints) -> Floats:
    """For the border after each bucket but the last, its place from 0 to CELLS_PER_COLUMN.

    Cells hold fewer rows in the tails, where a few rows can differ most.
    """
    shares = np.cumsum(depths)[:-1] / max(depths.sum(), 1)
    places: Floats = (np.arccos(1 - 2 * shares) / np.pi + shares) / 2 * CELLS_PER_COLUMN
    return places


def _round_cuts(buckets: Buckets, depths: Ints) -> list[Key]:
    """Round values near the quantiles. The target has no say, so they count as few choices."""
    if len(buckets) <= CELLS_PER_COLUMN:
        return [cut_before(buckets, bucket) for bucket in range(1, len(buckets))]
    places = border_places(depths)
    nearest = np.abs(places[:, None] - np.arange(1, CELLS_PER_COLUMN)).argmin(axis=0)
    firsts = np.searchsorted(places, places[nearest] - 0.5, side="left")
    lasts = np.searchsorted(places, places[nearest] + 0.5, side="left") - 1
    return sorted(
        {
            roundest_between(buckets.column.type, buckets.high(first), buckets.low(last + 1))
            for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
        }
    )
