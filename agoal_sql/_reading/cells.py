"""What every text format is reduced to before its columns get types."""

import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import LimitError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._text import listed
from agoal_sql._value_type import value_type

MAX_COLUMNS = 10_000

# In a column of text, only these mean missing: "None" or "-" may well be a category there.
TEXT_MARKERS = frozenset(
    {"?", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "\\N", "<NA>"}
)
_SHEET_ERRORS = {"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
# Among numbers and dates, in any letter case.
MARKERS = frozenset(
    {marker.lower() for marker in TEXT_MARKERS}
    | {"none", "nil", "nat", "n.a.", "missing", "-", "--", "–", "—", ".", ".."}
    | _SHEET_ERRORS
)


@value_type
class ReadContext:
    """What the reader of one file works with."""

    engine: DuckEngine
    reporter: Reporter
    options: ReadOptions
    # In lower case. A first row that has these is a header.
    known_names: Collection[str]
    # Where a decoded copy may be written.
    copy: Path


@value_type
class Cells:
    """A relation of text columns c0, c1 and so on. A name is empty where the file has none."""

    relation: str
    names: Sequence[str]
    place: str
    # JSON and Excel have numbers of their own, which arrive here with a point in any locale.
    has_native_numbers: bool = False
    # Whether the file may come from where 1.234 is more than a thousand.
    may_group_with_points: bool = False
    # The columns that the file itself declares to be text.
    text_names: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_width(len(self.names), self.place)


def check_width(columns: int, place: str) -> None:
    if columns > MAX_COLUMNS:
        raise LimitError(
            f"{place} has {columns:,} columns, and the limit is {MAX_COLUMNS:,}. Keep only the "
            "columns that matter."
        )


def tidy_name(name: str) -> str:
    visible = name.replace("\ufeff", "").replace("\u200b", "").replace("\0", "")
    lines = (line.strip() for line in visible.splitlines())
    return unicodedata.normalize("NFC", " ".join(line for line in lines if line))


def unique_names(names: Sequence[str], reporter: Reporter) -> list[str]:
    """Names that differ in more than letter case, which is all that SQL can tell apart."""
    reserved = {name.casefold() for name in names}
    taken: set[str] = set()
    unique, renamed = [], []
    for position, name in enumerate(names, 1):
        stem = candidate = name or f"column{position}"
        copy = 1
        while candidate.casefold() in (taken if candidate == name else reserved):
            copy += 1
            candidate = f"{stem}_{copy}"
        if name and candidate != name:
            renamed.append(candidate)
        taken.add(candidate.casefold())
        reserved.add(candidate.casefold())
        unique.append(candidate)
    if renamed:
        reporter.note(f"Some column names are repeated. The later ones are now {listed(renamed)}.")
    return unique


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
