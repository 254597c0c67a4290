"""The overrides for every guess that is made while a file is read."""

import codecs
from collections.abc import Collection, Mapping, Sequence
from dataclasses import field
from numbers import Number
from typing import Literal, TypedDict, get_args

from agoal_sql._errors import UsageError
from agoal_sql._value_type import value_type

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal[".", ","]
ThousandsMark = Literal[".", ",", "'", " ", "space"]
WantedType = Literal["text", "number", "date", "time"]

# They say what values mean, so they also hold for the files that a run is later used on.
REMEMBERED_READING = ("missing", "decimal", "thousands", "date_order")
_NAMED_MARKS = {"tab": "\t", "\\t": "\t", "space": " "}

READING_KEYWORDS_DOC = """\
sheet: The sheet of a workbook, by name or by number from 1. Default: the largest visible one.
delimiter: What separates the fields of a text file: one character, "tab" or "space".
encoding: The encoding of a text file, such as "utf-8", "utf-16" or "cp1252".
header: Whether the table's first row holds the column names.
header_rows: How many rows the header has, counting rows of units or of question texts. With 1,
    every row below the names is data.
skip_rows: How many lines stand above the table, such as a title.
skip_footer: How many lines stand below the table, such as totals or a source. With 0, no line
    below the header is left out.
decimal: The decimal mark, "." or ",".
thousands: The mark between groups of three digits: ".", ",", "'" or " ".
date_order: How to read a date like 03/04/20: "dmy", "mdy" or "ymd".
missing: Texts or numbers that mean missing in every column, such as [-200, "unknown"].
not_missing: Texts that are real values though they usually mean missing, such as ["NA"].
types: The type to read a column as, such as {"postcode": "text"}. The types are "text",
    "number", "date" and "time".
"""


class ReadKeywords(TypedDict, total=False):
    sheet: str | int | None
    delimiter: str | None
    encoding: str | None
    header: bool | None
    header_rows: int | None
    skip_rows: int | None
    skip_footer: int | None
    decimal: DecimalMark | None
    thousands: ThousandsMark | None
    date_order: DateOrder | None
    missing: Sequence[str | float]
    not_missing: Sequence[str]
    types: Mapping[str, WantedType]


@value_type
class ReadOptions:
    """Whatever is left at its default is guessed from the file."""

    sheet: str | int | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    header_rows: int | None = None
    skip_rows: int | None = None
    skip_footer: int | None = None
    decimal: DecimalMark | None = None
    thousands: ThousandsMark | None = None
    date_order: DateOrder | None = None
    missing: Sequence[str | float] = ()
    not_missing: Sequence[str] = ()
    types: Mapping[str, WantedType] = field(default_factory=dict)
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
        for flag, count in (
            ("--header-rows", self.header_rows),
            ("--skip-rows", self.skip_rows),
            ("--skip-footer", self.skip_footer),
        ):
            if count is not None and (type(count) is not int or count < 0):
                raise _wrong(flag, "a whole number, 0 or more", count)
        if self.header_rows is not None and self.header not in (None, self.header_rows > 0):
            flag = "--header" if self.header else "--no-header"
            raise UsageError(f"{flag} contradicts --header-rows {self.header_rows}. Leave one out.")

    def _check_values(self) -> None:
        if self.decimal not in (None, *get_args(DecimalMark)):
            raise _wrong("--decimal", "a point or a comma", self.decimal)
        if self.thousands not in (None, *get_args(ThousandsMark)):
            raise _wrong("--thousands", "a point, a comma, an apostrophe or space", self.thousands)
        if self.decimal is not None and self.decimal == self.thousands:
            raise UsageError("--decimal and --thousands must differ.")
        if self.date_order not in (None, *get_args(DateOrder)):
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
        if not isinstance(name, str) or kind not in get_args(WantedType):
            raise _wrong("--type", "COLUMN=text, number, date or time", f"{name}={kind}")
    return dict(types)
