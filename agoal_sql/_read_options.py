"""The overrides for every guess that is made while a file is read."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Number
from typing import TypedDict

from agoal_sql._errors import UsageError

DATE_ORDERS = ("dmy", "mdy", "ymd")
COLUMN_TYPES = ("text", "number", "date", "time")
# They say what values mean, so they also hold for the files that a run is later used on.
REMEMBERED_READING = ("missing", "decimal", "thousands", "date_order")
_NAMED_MARKS = {"tab": "\t", "\\t": "\t", "space": " "}


class ReadKeywords(TypedDict, total=False):
    sheet: str | int | None
    delimiter: str | None
    encoding: str | None
    header: bool | None
    skip_rows: int | None
    decimal: str | None
    thousands: str | None
    date_order: str | None
    missing: Sequence[str | float]
    not_missing: Sequence[str]
    types: Mapping[str, str]


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is left at its default is guessed from the file."""

    sheet: str | int | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    decimal: str | None = None
    thousands: str | None = None
    date_order: str | None = None
    missing: Sequence[str | float] = ()
    not_missing: Sequence[str] = ()
    types: Mapping[str, str] = field(default_factory=dict)
    # The rest are not options.
    # By folded column name, texts such as NA that were real values there before.
    known_values: Mapping[str, Collection[str]] = field(default_factory=dict)
    # The marks in numbers and the date order that an earlier file had.
    conventions: Mapping[str, str] = field(default_factory=dict)
    # Whether columns that are not known from before stay text, where a type would respell them.
    keeps_unknown: bool = False

    @classmethod
    def of(cls, keywords: ReadKeywords) -> "ReadOptions":
        """From the keywords that a function has no parameter for."""
        if unknown := [name for name in keywords if name not in ReadKeywords.__annotations__]:
            raise UsageError(f'There is no option "{unknown[0]}" here. See the function\'s help().')
        return cls(**keywords)

    def __post_init__(self) -> None:
        tidied = {
            "delimiter": _mark(self.delimiter),
            "thousands": _mark(self.thousands),
            "missing": _texts(self.missing, "--missing"),
            "not_missing": _texts(self.not_missing, "--not-missing"),
            "types": _types(self.types),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        self._check_layout()
        self._check_values()

    def given(self) -> list[str]:
        """The flags that were set."""
        flags = {name: "--" + name.replace("_", "-") for name in ReadKeywords.__annotations__}
        flags |= {"types": "--type", "header": "--header" if self.header else "--no-header"}
        return [flag for name, flag in flags.items() if getattr(self, name) not in (None, (), {})]

    def _check_layout(self) -> None:
        if self.sheet is not None and type(self.sheet) not in (str, int):
            raise _wrong("--sheet", "a sheet's name or number", self.sheet)
        if self.delimiter is not None and not (
            isinstance(self.delimiter, str)
            and len(self.delimiter) == 1
            and self.delimiter not in '"\r\n\0'
        ):
            raise _wrong("--delimiter", "one character, tab or space", self.delimiter)
        if self.encoding is not None and not _is_text_encoding(self.encoding):
            raise _wrong("--encoding", "a name such as utf-8, utf-16 or cp1252", self.encoding)
        if self.header is not None and not isinstance(self.header, bool):
            raise _wrong("--header", "True or False", self.header)
        if self.skip_rows is not None and (type(self.skip_rows) is not int or self.skip_rows < 0):
            raise _wrong("--skip-rows", "a whole number, 0 or more", self.skip_rows)

    def _check_values(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise _wrong("--decimal", "a point or a comma", self.decimal)
        if self.thousands not in (None, ".", ",", "'", " "):
            raise _wrong("--thousands", "a point, a comma, an apostrophe or space", self.thousands)
        if self.decimal is not None and self.decimal == self.thousands:
            raise UsageError("--decimal and --thousands must differ.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise _wrong("--date-order", "dmy, mdy or ymd", self.date_order)
        if both := [text for text in self.not_missing if text in self.missing]:
            raise UsageError(f'"{both[0]}" is given to both --missing and --not-missing.')


def _wrong(flag: str, expected: str, value: object) -> UsageError:
    return UsageError(f"{flag} must be {expected}, not {value!r}.")


def _mark(mark: object) -> object:
    return _NAMED_MARKS.get(mark, mark) if isinstance(mark, str) else mark


def _is_text_encoding(name: object) -> bool:
    try:
        return isinstance(name, str) and bool(codecs.lookup(name) and "a".encode(name))
    except (LookupError, ValueError):
        return False


def _texts(values: object, flag: str) -> tuple[str, ...]:
    many = values if isinstance(values, list | tuple | set) else [] if values is None else [values]
    for value in many:
        if isinstance(value, bool) or not isinstance(value, str | Number):
            raise _wrong(flag, "a text or a number", value)
    return tuple(str(value).strip() for value in many)


def _types(types: object) -> dict[str, str]:
    if types is None or types == ():
        return {}
    if not isinstance(types, Mapping):
        raise _wrong("--type", "a mapping such as {'postcode': 'text'}", types)
    for name, kind in types.items():
        if not isinstance(name, str) or kind not in COLUMN_TYPES:
            raise _wrong("--type", "COLUMN=text, number, date or time", f"{name}={kind}")
    return dict(types)
