"""Turns a pandas frame into Arrow, including the columns that Arrow refuses or would change."""

import datetime
from decimal import Decimal
from typing import Any

import pyarrow as pa

from agoal_sql._reporter import Reporter
from agoal_sql._text import listed


def pandas_to_arrow(frame: Any, reporter: Reporter) -> pa.Table:
    """A named index is data, and comes first. An unnamed one only numbers the rows."""
    columns = [
        (label, frame.index.get_level_values(level).to_series())
        for level, label in enumerate(frame.index.names)
        if label is not None and label not in list(frame.columns)
    ]
    columns += frame.items()
    names, arrays, as_text, periods = [], [], [], []
    for label, column in columns:
        parts = label if isinstance(label, tuple) else (label,)
        names.append("_".join(str(part) for part in parts if str(part)))
        if str(column.dtype).startswith("period["):
            periods.append(names[-1])
            column = column.dt.start_time
        array = _exact_array(column)
        if array is None:
            as_text.append(names[-1])
            texts = zip(column.astype(object), column.isna(), strict=True)
            array = pa.array([None if is_na else str(value) for value, is_na in texts], pa.string())
        arrays.append(array)
    if periods:
        reporter.note(f"Read each period in {listed(periods)} as the time at which it starts.")
    if as_text:
        reporter.warn(
            f"Read {listed(as_text)} as text: no other SQL type holds all the values. For numbers, "
            "convert with pandas.to_numeric first."
        )
    return pa.Table.from_arrays(arrays, names=names)


def _exact_array(column: Any) -> pa.Array | None:
    if hasattr(column, "sparse"):
        column = column.sparse.to_dense()
    values = column.cat.categories if hasattr(column, "cat") else column
    try:
        if values.dtype == object:
            return _object_array(column.astype(object))
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, ValueError):
        return None
    value_type = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    # Intervals would arrive as the numbers that pandas stores them in.
    return None if getattr(value_type, "extension_name", "").startswith("pandas.") else array


def _object_array(column: Any) -> pa.Array | None:
    column = column.where(column.notna(), None)
    types = set(map(type, column)) - {type(None)}
    # Arrow takes the first value's type, and cuts the others to fit.
    if len({_family(kind) for kind in types}) > 1:
        return None
    if any(issubclass(kind, datetime.datetime) for kind in types):
        times = [value and _with_time(value) for value in column]
        has_mixed_zones = len({time.tzinfo is None for time in times if time}) > 1
        return None if has_mixed_zones else pa.array(times)
    if types == {int} and max(abs(value or 0) for value in column) >= 2**63:
        return pa.array([None if value is None else Decimal(value) for value in column])
    return pa.array(column, from_pandas=True)


def _family(kind: type) -> str:
    name = kind.__name__
    if issubclass(kind, datetime.date):
        return "date"
    if name.startswith(("int", "uint", "float")) or kind is Decimal:
        return "number"
    return name.removesuffix("_")


def _with_time(value: datetime.date) -> datetime.datetime:
    if isinstance(value, datetime.datetime):
        return value
    return datetime.datetime.combine(value, datetime.time())
