"""Decides how a column of other rows is compared with the bounds that a run was mined with."""

from agoal_sql._engine.base import Engine
from agoal_sql._model.column import Column
from agoal_sql._model.types import ColumnType, column_type

_CLOCK = r"\d\d?:\d\d(:\d\d(\.\d+)?)?"
_DAY = r"\d{4}-\d\d-\d\d"


def compared_as(engine: Engine, rows: str, column: Column, mined: ColumnType) -> ColumnType | None:
    """None where the bounds would mean nothing on it."""
    own = column.type
    if own.name == mined.name:
        return own
    if not own.is_like(mined):
        return mined if _spells(engine, rows, column, mined) else None
    # A rule on days must hold all day long, and neither side may overflow in nanoseconds.
    if mined.name == "DATE" or own.name == "UUID":
        return mined
    return column_type("TIMESTAMP") if own.name in ("DATE", "TIMESTAMP_NS") else own


def _spells(engine: Engine, rows: str, column: Column, mined: ColumnType) -> bool:
    """Whether every value is one of the mined type beyond doubt: ISO text, or 0 and 1."""
    is_text = column.type.name == "VARCHAR"
    if mined.family == "boolean" and (is_text or column.type.is_number):
        pattern = r"(?i)true|false|[01](\.0+)?"
    elif mined.is_time_of_day and is_text:
        pattern = _CLOCK
    elif mined.is_zoned and is_text:
        pattern = rf"{_DAY}[T ]{_CLOCK}(Z|[-+]\d\d(:?\d\d)?)"
    elif mined.family == "moment" and is_text:
        pattern = rf"{_DAY}([T ]{_CLOCK})?"
    else:
        return False
    values = {"rows": rows, "x": column.source_sql, "type": mined.name, "pattern": pattern}
    return not engine.rows("columns/misspelled", **values)
