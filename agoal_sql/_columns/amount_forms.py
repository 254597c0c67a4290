"""The forms in which SQL sums an amount.

Totals are sums of whole numbers, so they are exact, and the same on any number of threads.
"""

import math
from fractions import Fraction

from agoal_sql._columns.caps import Caps
from agoal_sql._engine.dialect import Dialect
from agoal_sql._errors import LimitError
from agoal_sql._model.column import Column
from agoal_sql._value_type import value_type

# A DOUBLE holds every whole number of this many digits, with room for rounding.
_DOUBLE_DIGITS = 15
_MIN_FLOAT_DIGITS = 6
_MAX_SUM = 9 * 10**37
# Beyond these sizes, squares do not fit a DOUBLE.
MAX_AMOUNT, _MIN_AMOUNT = 1e140, 1e-140
# A square of this many bits still fits a BIGINT.
_CAPPED_BITS = 24


@value_type
class AmountForms:
    """SQL on the aliases of a scope. All but `present_sql` are for rows that meet it."""

    present_sql: str
    # The amount as a whole number of `unit`s.
    units_sql: str
    unit: Fraction
    # The same times the row's weight, in a type that can be summed. The sum may pass 64 bits, so
    # fetch it as text.
    exact_sql: str
    # The amount less `centre`, its median, as a DOUBLE.
    centred_sql: str
    centre: Fraction
    # The capped amount less `centre`, in whole steps, of which `capped_scale` make 1. Its sum
    # fits a BIGINT, with weights too.
    capped_sql: str
    capped_scale: float


def amount_forms(
    column: Column, caps: Caps, *, largest: Fraction, magnitude: float, rows: int, weighted: bool
) -> AmountForms:
    """`largest` is the greatest size of an amount, and `magnitude` about the sum of all sizes."""
    sql = column.dialect.macros("amounts/forms")
    spelling = column.dialect.macros(f"amounts/{column.dialect.name}")
    places = _decimal_places(column, caps, largest, magnitude)
    unit, double = Fraction(10) ** -places, sql.double(column.alias)

    if column.type.family == "float" or largest / unit < 10**_DOUBLE_DIGITS:
        centred = sql.minus(double, sql.constant(float(caps.median)))
        whole = column.alias
        if column.type.family != "integer":
            whole = spelling.rounded(sql.times(double, sql.constant(10.0**places)))
    else:  # Through a DOUBLE, these would lose digits.
        whole = spelling.wide(spelling.digits(column.alias, places) if places else column.alias)
        from_median = sql.minus(whole, spelling.wide(caps.median / unit))
        centred = sql.times(sql.double(from_median), sql.constant(float(unit)))

    if largest / unit >= 2**62:
        units = exact = spelling.wide(whole)
    else:
        units = sql.bigint(whole)
        exact = spelling.wide(units) if weighted else spelling.summable(units)

    low, high = float(caps.low - caps.median), float(caps.high - caps.median)
    bits = min(_CAPPED_BITS, 62 - rows.bit_length())
    scale = 2.0 ** (bits - math.frexp(max(-low, high, _MIN_AMOUNT))[1])
    clamped = sql.clamped(centred, sql.constant(low), sql.constant(high))
    return AmountForms(
        present_sql=column.is_present(column.alias),
        exact_sql=str(sql.times(exact, "weight") if weighted else exact),
        units_sql=str(units),
        unit=unit,
        centred_sql=str(centred),
        centre=caps.median,
        capped_sql=str(sql.bigint(spelling.rounded(sql.times(clamped, sql.constant(scale))))),
        capped_scale=scale,
    )


def square_sql(capped: str, dialect: Dialect, *, weighted: bool) -> str:
    """A capped amount's square times the row's weight, in a type that can be summed."""
    sql, spelling = dialect.macros("amounts/forms"), dialect.macros(f"amounts/{dialect.name}")
    square = sql.times(capped, capped)
    return str(
        sql.times(spelling.wide(square), "weight") if weighted else spelling.summable(square)
    )


def _decimal_places(column: Column, caps: Caps, largest: Fraction, magnitude: float) -> int:
    """A float is rounded to the digits that a DOUBLE has at the amount's usual size."""
    if largest and not _MIN_AMOUNT < largest < MAX_AMOUNT:
        raise _out_of_reach(column, largest)
    most = math.floor(math.log10(_MAX_SUM / magnitude)) if magnitude else math.inf
    if column.type.family == "float":
        usual = max(-caps.low, caps.high) or largest or 1
        whole_digits = math.floor(math.log10(max(usual, _MIN_AMOUNT))) + 1
        places = int(min(_DOUBLE_DIGITS - whole_digits, most))
        if places + whole_digits < _MIN_FLOAT_DIGITS:
            raise _out_of_reach(column, largest)
        return places
    places = int(column.type.name.rstrip(")").partition(",")[2] or 0)
    if places > most:
        raise LimitError(
            f'The amounts in "{column.name}" add up to over 38 digits, so their sums cannot be '
            "exact. Cast the column to DOUBLE in a view."
        )
    return places


def _out_of_reach(column: Column, largest: Fraction) -> LimitError:
    return LimitError(
        f'The amount "{column.name}" reaches a size of {float(largest):.3g}, at which it cannot be '
        "summed without losing rows. If that value stands for a missing one, leave it out with "
        "--where or --missing; otherwise rescale the column."
    )
