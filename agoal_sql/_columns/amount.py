"""Reads the amount whose mean a run is about."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from agoal_sql._columns.amount_forms import MAX_AMOUNT, AmountForms, amount_forms
from agoal_sql._columns.amount_sums import Sums, sum_amounts
from agoal_sql._columns.caps import find_caps
from agoal_sql._columns.scope import Scope
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.premise import Premise
from agoal_sql._model.types import column_type
from agoal_sql._stats.amounts import CappedMoments
from agoal_sql._stats.contradiction import contradiction
from agoal_sql._text import counted
from agoal_sql._value_type import value_type

# One row is an outlier if it holds more of the variance than all the others together.
_OUTLIER_SHARE = 0.5
# In fewer rows than this, one of them does so by chance.
_MIN_ROWS_FOR_OUTLIER = 30


@value_type
class Amount:
    """Its statistics are those of the searched rows that have an amount."""

    column: Column
    forms: AmountForms
    rows: int  # Their weight.
    row_count: int  # Ignoring weights.
    missing: int  # The holdout included.
    total: Fraction
    lowest: Fraction
    highest: Fraction
    squares: float  # Of the distances from the mean.
    moments: CappedMoments
    holdout_rows: int | None
    holdout_mean: float | None

    @property
    def mean(self) -> float:
        return float(self.total / self.rows)

    @property
    def farthest(self) -> Fraction:
        """The amount that lies furthest from the mean."""
        return max(self.lowest, self.highest, key=lambda end: abs(end - self.total / self.rows))

    @property
    def outlier_share(self) -> float:
        """Of the variance, what the most extreme row holds."""
        square = float(self.farthest - self.total / self.rows) ** 2
        return min(square / self.squares, 1.0) if self.squares else 0.0

    @property
    def has_outlier(self) -> bool:
        return self.rows >= _MIN_ROWS_FOR_OUTLIER and self.outlier_share > _OUTLIER_SHARE


class _Extent(NamedTuple):
    """A row of `amounts/extent`."""

    row_count: int
    rows: int
    missing: int
    lowest: str
    highest: str
    magnitude: float


def read_amount(scope: Scope, column: Column, seed: int) -> Amount:
    """An amount that can be searched."""
    amount = measure_amount(scope, column, seed)
    if amount.lowest == amount.highest:
        raise InputError(
            f'The amount "{column.name}" is constant in these rows ({float(amount.lowest):.15g}), '
            "so it is nowhere high or low. Choose another --mean, or widen --where."
        )
    return amount


def measure_amount(scope: Scope, column: Column, seed: int) -> Amount:
    """As `read_amount`, for a recount, in which it may be constant."""
    _check_column(scope, column)
    engine = scope.engine
    engine.reporter.step("Summing the amount")
    sql, is_float = engine.dialect.macros("amounts/forms"), column.type.family == "float"
    value = sql.double(column.alias) if is_float else column.alias
    present, rows = column.is_present(column.alias), scope.rows([column], with_holdout=True)

    found = engine.rows(
        "amounts/extent",
        rows=rows,
        amount=value,
        present=present,
        ceiling=sql.constant(MAX_AMOUNT),
        has_holdout=scope.holdout is not None,
    )
    extents = {held: _Extent(*extent) for held, *extent in found}
    _check_values(scope, column, extents)
    searched, filled = extents[0], [extent for extent in extents.values() if extent.rows]
    lowest, highest = Fraction(searched.lowest), Fraction(searched.highest)
    caps = find_caps(
        engine,
        engine.dialect.render(
            "amounts/rows", rows=scope.rows([column]), amount=value, test=present
        ),
        column_type("DOUBLE") if is_float else column.type,
        row_count=searched.row_count,
        extremes=(lowest, highest),
        seed=seed,
    )
    forms = amount_forms(
        column,
        caps,
        largest=max(abs(Fraction(end)) for each in filled for end in (each.lowest, each.highest)),
        magnitude=sum(extent.magnitude for extent in filled),
        rows=sum(extent.rows for extent in filled),
        weighted=scope.weight is not None,
    )
    sums, held = sum_amounts(scope, rows, forms, [])
    _check_same_rows(searched.rows, sums)
    amount = Amount(
        column=column,
        forms=forms,
        rows=searched.rows,
        row_count=searched.row_count,
        missing=sum(extent.missing for extent in extents.values()),
        total=sums.overall_total,
        lowest=lowest,
        highest=highest,
        squares=sums.overall_squares,
        moments=sums.moments,
        holdout_rows=held.rows if scope.holdout else None,
        holdout_mean=held.overall_mean if held.rows else None,
    )
    _report(scope, amount)
    return amount


def sum_premises(scope: Scope, amount: Amount, premises: Sequence[Premise]) -> list[Sums]:
    """Over the searched rows, and then over the held-out ones."""
    columns = [amount.column, *(column for premise in premises for column in premise.columns)]
    rows = scope.rows(columns, with_holdout=True)
    sums = sum_amounts(scope, rows, amount.forms, [premise.test for premise in premises])
    _check_same_rows(amount.rows, sums[0])
    return sums


def _check_same_rows(rows: int, sums: Sums) -> None:
    if sums.rows != rows:
        raise contradiction(f"{rows:,} rows had an amount, and then {sums.rows:,}")


def _check_column(scope: Scope, column: Column) -> None:
    if scope.weight and column.position == scope.weight.position:
        raise InputError(f'"{column.name}" cannot be both the amount and the weight.')
    if column.type.is_number:
        return
    is_text = column.type.family == "text"
    fix = " If it holds numbers, read it with --missing, --decimal or --type." if is_text else ""
    raise InputError(
        f'The amount "{column.name}" is {"text" if is_text else column.type.name}, and --mean '
        f"needs numbers. For a column of labels, use --target.{fix}"
    )


def _check_values(scope: Scope, column: Column, extents: dict[int, _Extent]) -> None:
    if not extents:
        raise scope.no_rows()
    filled = [extent for extent in extents.values() if extent.rows]
    if not filled:
        raise InputError(
            f'The amount "{column.name}" is missing in every row, so it has no mean. Check the '
            "column, and any --where."
        )
    if any(math.isinf(float(end)) for each in filled for end in (each.lowest, each.highest)):
        name = column.source_sql
        raise InputError(
            f'The amount "{column.name}" is infinite in some rows, so it has no mean. Leave them '
            f"out with: --where 'abs({name}) < 1e308'"
        )
    if 0 not in extents or not extents[0].rows:
        raise InputError(f'Every row that has "{column.name}" is held out. Lower --holdout.')


def _report(scope: Scope, amount: Amount) -> None:
    reporter, name = scope.engine.reporter, amount.column.name
    if amount.missing:
        reporter.note(f'Left out {counted(amount.missing, "row")} where "{name}" is missing.')
    if amount.has_outlier:
        reporter.warn(
            f'One row, where "{name}" is {float(amount.farthest):.15g}, holds most of its '
            "variance. It moves every mean that includes it, though the test caps it. If it is a "
            "mistake, leave it out with --where."
        )
