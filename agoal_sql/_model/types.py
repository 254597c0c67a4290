"""Column types, and their values as exact Python keys, as text and as SQL.

A key is an int, a Decimal, a float or a str. Dates and times are whole ticks since 1970.
"""

import math
import re
from datetime import datetime, timedelta
from decimal import Context, Decimal, InvalidOperation
from functools import cache
from typing import Any, Literal

import numpy as np

from agoal_sql._engine.dialect import Dialect
from agoal_sql._value_type import value_type

Key = Any
Family = Literal["integer", "decimal", "float", "moment", "boolean", "text", "other"]

INFINITE_TICKS = 2**63 - 1
EXACT = Context(prec=800)

_INTEGER = re.compile(r"U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)")
_UUID = re.compile(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")
_TICK_UNITS = {
    "DATE": "D",
    "TIME": "us",
    "TIME_NS": "ns",
    "TIMESTAMP": "us",
    "TIMESTAMP_S": "us",
    "TIMESTAMP_MS": "us",
    "TIMESTAMP_NS": "ns",
    "TIMESTAMP WITH TIME ZONE": "us",
    "TIMESTAMPTZ_NS": "ns",
}
# Up to this many digits, SQL turns a decimal literal into the nearest DOUBLE.
_SAFE_DOUBLE_DIGITS = 15
_SAFE_DECIMAL_DIGITS = 30


@value_type
class ColumnType:
    name: str
    family: Family

    @property
    def is_number(self) -> bool:
        return self.family in ("integer", "decimal", "float")

    @property
    def is_ordered(self) -> bool:
        return self.is_number or self.family == "moment"

    @property
    def is_time_of_day(self) -> bool:
        return self.name in ("TIME", "TIME_NS")

    @property
    def is_zoned(self) -> bool:
        return self.name in ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS")

    @property
    def ticks_per_second(self) -> int:
        return {"D": 0, "us": 10**6, "ns": 10**9}[_TICK_UNITS[self.name]]

    def is_like(self, other: "ColumnType") -> bool:
        """Whether a bound on one type means something on the other."""
        if self.is_number or self.family != other.family:
            return self.is_number and other.is_number
        return (self.is_time_of_day, self.is_zoned) == (other.is_time_of_day, other.is_zoned)

    def from_sql(self, text: str) -> Key:
        """The key of a value that the engine has cast to text."""
        return int(text) if self.family == "moment" else self.parse(text)

    def parse(self, text: str, *, up: bool = True) -> Key:
        """The key of a value as people write it. Raises ValueError where it cannot be one.

        A time between two ticks goes to the later one, unless it is the closed upper end.
        """
        if self.family == "float":
            number = float(_as_single_precision(text) if self.name == "FLOAT" else text)
            if math.isnan(number):
                raise ValueError(text)
            return number + 0.0
        if self.is_number:
            try:
                exact = Decimal(text)
            except InvalidOperation:
                raise ValueError(text) from None
            if exact.is_nan():
                raise ValueError(text)
            if exact.is_infinite():  # A bound that was mined on floats.
                return float(exact)
            return int(exact) if exact == int(exact) else exact
        if self.family == "moment":
            return self._parse_moment(text, up)
        if self.family == "boolean":
            if text.lower() not in ("true", "false"):
                raise ValueError(text)
            return text.lower()
        if self.name == "UUID" and not _UUID.fullmatch(text):
            raise ValueError(text)
        return text

    def show(self, key: Key) -> str:
        """The shortest text that means exactly this value."""
        if self.family == "moment":
            return self._show_moment(key)
        if isinstance(key, float):
            return repr(key).removesuffix(".0")
        return format(key.normalize(EXACT), "f") if isinstance(key, Decimal) else str(key)

    def literal(self, key: Key, dialect: Dialect) -> str:
        text = self.show(key)
        if self.family == "moment":
            name = "TIMESTAMP" if self.name in ("TIMESTAMP_S", "TIMESTAMP_MS") else self.name
            return str(dialect.macros("columns/predicates").moment(text, name))
        if self.family == "text":
            return dialect.text(text)
        if self.family != "float" and isinstance(key, float):
            return text.join(_around_cast_number(dialect, "DOUBLE"))
        digits = len(text) - ("-" in text) - ("." in text)
        if self.family == "float":
            is_spelled_out = math.isfinite(key) and "e" not in text
            is_plain = self.name == "DOUBLE" and is_spelled_out and digits <= _SAFE_DOUBLE_DIGITS
        else:
            is_plain = self.family != "decimal" or digits <= _SAFE_DECIMAL_DIGITS
        return text if is_plain else text.join(_around_cast_number(dialect, self.name))

    def sortable(self, value: str, dialect: Dialect) -> str:
        """SQL for a value's key."""
        if self.family != "moment":
            return value
        return str(dialect.macros("columns/predicates").ticks(value, self.name, INFINITE_TICKS))

    def sortable_literal(self, key: Key, dialect: Dialect) -> str:
        return str(key) if self.family == "moment" else self.literal(key, dialect)

    def is_finite(self, key: Key) -> bool:
        return abs(key) != INFINITE_TICKS if self.family == "moment" else math.isfinite(key)

    def _parse_moment(self, text: str, up: bool) -> int:
        if text in ("infinity", "-infinity"):
            return -INFINITE_TICKS if text.startswith("-") else INFINITE_TICKS
        if self.is_time_of_day:
            text = f"0{text}" if text[1:2] == ":" else text
            text = "1970-01-02" if text == "24:00:00" else f"1970-01-01 {text}"
        if not re.fullmatch(r"-?\d{3,}-\d\d-\d\d([T ][\d:.]+(Z|[+-][\d:]+)?)?", text):
            raise ValueError(text)
        zoned = re.fullmatch(r"(.+:\d\d(?:\.\d+)?)(Z|[+-]\d\d(?::?\d\d)?)", text)
        exact = np.datetime64(zoned[1] if zoned else text)
        if zoned and (offset := datetime.fromisoformat(f"2000-01-01 00:00{zoned[2]}").utcoffset()):
            exact -= np.timedelta64(offset // timedelta(minutes=1), "m")
        ticks = exact.astype(f"datetime64[{_TICK_UNITS[self.name]}]")
        return int(ticks.astype(np.int64)) + int(up and ticks < exact)

    def _show_moment(self, ticks: int) -> str:
        if abs(ticks) == INFINITE_TICKS:
            return "infinity" if ticks > 0 else "-infinity"
        text = str(np.array(ticks).astype(f"datetime64[{_TICK_UNITS[self.name]}]"))
        text = text.replace("T", " ")
        if "." in text:
            text = text.rstrip("0").removesuffix(".")
        if self.is_time_of_day:
            return text[11:] if text.startswith("1970-01-01") else "24:00:00"
        return f"{text}+00:00" if self.is_zoned else text


@cache
def column_type(name: str) -> ColumnType:
    if _INTEGER.fullmatch(name):
        return ColumnType(name, "integer")
    if re.fullmatch(r"DECIMAL\([\d, ]+\)", name):
        return ColumnType(name, "decimal")
    if name in ("FLOAT", "DOUBLE"):
        return ColumnType(name, "float")
    if name in _TICK_UNITS:
        return ColumnType(name, "moment")
    if name == "BOOLEAN":
        return ColumnType(name, "boolean")
    if re.fullmatch(r"VARCHAR( COLLATE [\w.]+)?|UUID|ENUM\(.*\)", name, re.DOTALL):
        return ColumnType("UUID" if name == "UUID" else "VARCHAR", "text")
    return ColumnType(name, "other")


@cache
def _around_cast_number(dialect: Dialect, type_name: str) -> list[str]:
    """A template is slow, and a run of `ranges` can have a hundred thousand ends to spell."""
    return str(dialect.macros("columns/predicates").cast("#", type_name)).split("#")


def _as_single_precision(text: str) -> str:
    with np.errstate(over="ignore"):
        return str(np.float32(text))
