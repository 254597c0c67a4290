"""What each column says of an amount by itself: the mean in a few of its values or ranges.

All of it is taken on the sample. A pass over a large table would cost half as much as the search.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, column_of, lists_of, repeated, table_of, texts_to_arrow
from agoal_sql._columns.amount_forms import AmountForms
from agoal_sql._counting.mask_counts import TestList, count_masks
from agoal_sql._engine.base import Engine
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._refining.bucketed_sample import bucketed
from agoal_sql._refining.features import Categories, Feature, OffScale, PartOfDate
from agoal_sql._shortlist.response import Response
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

_MAX_COLUMNS = 12
_MAX_BARS = 8
_RANGES = 5


@value_type
class _Bar:
    condition: Condition
    # The squared deviations of the sample that its mean explains.
    explained: float
    p_value: float


def telling_conditions(
    engine: Engine, sample: str, features: Sequence[Feature], response: Response
) -> list[list[Condition]]:
    """Of each column that is significant alone, the most telling first. They share no row."""
    features = [each for each in features if not isinstance(each, PartOfDate)]
    if not features:
        return []
    with bucketed(engine, sample, features, response.column) as cells:
        response = cells.sampled(response)
        sums = cells.without_rules(response)
    if not response.squared_deviations:
        return []
    by_column: dict[Column, list[_Bar]] = {}
    for feature, first, stop in zip(features, cells.firsts, cells.firsts[1:], strict=False):
        bars = _bars(feature, sums.rows[0, first:stop], sums.totals[0, first:stop], response)
        by_column.setdefault(feature.column, []).extend(bars)
    # The amount had no say in the bars, so each is one test for either side.
    level = SIGNIFICANCE / max(2 * sum(map(len, by_column.values())), 1)
    telling = [bars for bars in by_column.values() if any(bar.p_value <= level for bar in bars)]
    telling.sort(key=lambda bars: -sum(bar.explained for bar in bars))
    return [_most_telling(bars) for bars in telling[:_MAX_COLUMNS]]


def _bars(feature: Feature, rows: Floats, totals: Floats, response: Response) -> list[_Bar]:
    """`rows` and `totals` are by cell."""
    bars = []
    for cells in _cells_of_bars(feature, rows):
        covered, total = rows[cells].sum(), totals[cells].sum()
        if 0 < covered < response.rows:
            excess = total - response.mean * covered
            sign = 1 if excess > 0 else -1
            [p_value] = response.p_values(*map(np.array, ([int(covered)], [total], [sign])))
            bars.append(_Bar(feature.condition(cells), excess**2 / covered, p_value))
    return bars


def _cells_of_bars(feature: Feature, rows: Floats) -> list[list[int]]:
    """A bar for each value, or for each of a few ranges with about equal rows."""
    last = [[feature.size]] if feature.offers_missing else []
    if isinstance(feature, OffScale) or feature.size == 1:
        return last
    if isinstance(feature, Categories):
        return [[cell] for cell in range(len(feature.values))] + last
    if feature.size <= _MAX_BARS:
        return [[cell] for cell in range(feature.size)] + last
    present = rows[: feature.size]
    middles = (np.cumsum(present) - present / 2) / (present.sum() + 1)
    starts = np.flatnonzero(np.diff((middles * _RANGES).astype(int))) + 1
    ranges = np.split(np.arange(feature.size), starts) if len(starts) else []
    return [cells.tolist() for cells in ranges] + last


def _most_telling(bars: list[_Bar]) -> list[Condition]:
    """In the column's order."""
    strongest = sorted(range(len(bars)), key=lambda place: -bars[place].explained)
    return [bars[place].condition for place in sorted(strongest[:_MAX_BARS])]


def profile_rows(
    engine: Engine, sample: str, forms: AmountForms, by_column: list[list[Condition]]
) -> pa.Table:
    """A row of `mean_profiles` for each column.

    A bar has its words as its low and its high. The rows that are in no other bar come last, in
    one without words.
    """
    lists = [
        TestList([each.test(each.column.alias) for each in own], forms.units_sql, is_amount=True)
        for own in by_column
    ]
    words, covered, totals = [], [], []
    for own, by_mask in zip(by_column, count_masks(engine, sample, lists, "0"), strict=True):
        meets = np.column_stack([by_mask.meets(range(len(own))), by_mask.masks == 0])
        words += [*map(_words, own), None]
        covered += (by_mask.rows @ meets).tolist()
        totals += (by_mask.sums @ meets * float(forms.unit)).tolist()
    lengths = [len(own) + 1 for own in by_column]
    return table_of(
        {
            "profile_id": np.arange(1, len(by_column) + 1),
            "goal_number": repeated(0, int, len(by_column)),
            "attribute": [own[0].column.name for own in by_column],
            "best_mean": repeated(None, float, len(by_column)),
            **dict.fromkeys(("lows", "highs"), lists_of(lengths, texts_to_arrow(words))),
            "covered": lists_of(lengths, column_of(covered, int)),
            "totals": lists_of(lengths, column_of(totals, float)),
        }
    )


def _words(condition: Condition) -> str:
    values = condition.values_in_prose
    return f"{condition.name} ({values})" if condition.name else values
