"""Finds out which kinds of cell each column holds, in the whole file.

Telling a cell's kind is slow. So the first rows show what is usual in each column, one quick test
passes the usual cells of the rest, and only the others are looked at closely.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.cells import MARKERS, TEXT_MARKERS, Cells

# The kinds are defined in the template `read/survey`.
NUMBERS = frozenset(
    {"integer", "float", "point", "comma", "point_or_group", "comma_or_group"}
    | {"comma_groups", "comma_groups_point", "point_groups", "point_groups_comma"}
)
_WORDS = frozenset({"word", "letter_code", "total"})
_TOTALS = ("total", "totals", "total:", "grand total", "subtotal", "sum", "summe", "gesamt")
_FEW_WORDS = 20
_FIRST_CELLS = 40_000
_FEWEST_FIRST_ROWS = 50
_TALL_ROWS = 20_000
# Few numbers of 17 digits are exactly what a DOUBLE prints, so this many in a row are no accident.
_PROOF_OF_DOUBLES = 10


class Sighting(NamedTuple):
    """Cells of one kind in one column. Counts leave out the usual cells after the first rows."""

    kind: str
    example: str
    cells: int
    spellings: int
    units: list[str]
    is_padded: bool
    is_styled: bool
    is_long: bool
    is_code: bool  # As a number, it would lose a leading zero or a phone number's plus.
    full_doubles: int  # Spellings with 17 digits, the most that a DOUBLE prints.
    has_time: bool
    has_short_year: bool
    has_bare_exponent: bool  # As in 12E3, which is more often a code.
    are_rising_pairs: bool  # As in 2,3, which may list two options.
    has_twins: bool  # Two spellings of one number, such as 1.1 and 1.10.


@dataclass
class SurveyedColumn:
    position: int
    name: str = ""
    sightings: list[Sighting] = field(default_factory=list)

    @property
    def values(self) -> list[Sighting]:
        return [seen for seen in self.sightings if seen.kind not in ("missing", "marker")]

    @property
    def kinds(self) -> set[str]:
        return {seen.kind for seen in self.values}

    @property
    def is_padded(self) -> bool:
        return any(seen.is_padded for seen in self.sightings)

    @property
    def is_long(self) -> bool:
        return any(seen.is_long for seen in self.values)

    @property
    def is_code(self) -> bool:
        return any(seen.is_code for seen in self.of(NUMBERS))

    def of(self, kinds: Iterable[str]) -> list[Sighting]:
        return [seen for seen in self.sightings if seen.kind in kinds]

    def example(self, kinds: Iterable[str]) -> str:
        return self.of(kinds)[0].example


class Survey(NamedTuple):
    columns: list[SurveyedColumn]
    empty_rows: int
    repeats_header: bool

    @property
    def suggests_strays(self) -> bool:
        """Whether some lines may not be data. A title or a label would be in the first column."""
        first = self.columns[0]
        words = sum(seen.cells for seen in first.of(_WORDS))
        is_odd = first.kinds - _WORDS and 0 < words <= _FEW_WORDS
        has_lone_total = any(seen.cells == 1 for seen in first.of({"total"}))
        return self.repeats_header or bool(is_odd) or has_lone_total


class _Usual(NamedTuple):
    """A form of cell that the first rows have shown, so that more of them say nothing new."""

    name: str
    padding: str = ""
    is_long: bool = False
    is_code: bool = False


def survey(engine: DuckEngine, cells: Cells, options: ReadOptions) -> Survey:
    engine.reporter.step(f"Checking the values of {cells.place}")
    width = len(cells.names)
    first_rows = max(_FEWEST_FIRST_ROWS, _FIRST_CELLS // width)
    columns = [SurveyedColumn(position) for position in range(width + 1)]
    limit = max(_TALL_ROWS, first_rows + 1)
    rows = engine.rows("read/first_rows", relation=cells.relation, limit=limit)[0][0]
    # The first column is passed over, as it may start with a byte-order mark.
    header_cells = [(p, name) for p, name in enumerate(cells.names) if p and name][:2]

    def look(forms: list[_Usual], first_rows: int | None) -> None:
        usual: dict[_Usual, list[int]] = {}
        for position, form in enumerate(forms):
            usual.setdefault(form, []).append(position)
        slots = [*chain.from_iterable(usual.values()), width]
        for slot, *facts in engine.rows(
            "read/survey",
            relation=cells.relation,
            width=width,
            usual=usual,
            header_cells=header_cells,
            first_rows=first_rows,
            is_tall=first_rows is None and rows >= _TALL_ROWS,
            declared=declared_missing(options),
            markers=sorted(MARKERS),
            real=options.not_missing,
            totals=_TOTALS,
            special="|".join(map(re.escape, sorted({*TEXT_MARKERS, *_TOTALS}))),
            year_first=options.date_order == "ymd",
        ):
            columns[slots[slot - 1]].sightings.append(Sighting(*facts))

    look([_Usual("none")] * width, first_rows)
    if rows > first_rows:
        columns[width].sightings.clear()
        look([_usual(column) for column in columns[:width]], None)
    empty_rows = sum(seen.cells for seen in columns[width].of({"missing"}))
    return Survey(columns[:width], empty_rows, repeats_header=bool(columns[width].of(_WORDS)))


def declared_missing(options: ReadOptions) -> list[str]:
    """With the other spellings of a whole number, for columns that are not read as numbers."""
    texts = list(options.missing)
    for text in map(str, options.missing):
        if whole := re.fullmatch(r"(-?(?:0|[1-9]\d*))(?:[.,]0{1,2})?", text):
            texts += [whole[1] + ending for ending in ("", ".0", ",0", ".00", ",00")]
    return sorted(set(map(str, texts)))


def _usual(column: SurveyedColumn) -> _Usual:
    plain = {seen.kind for seen in column.values if not seen.is_styled}
    forms = ("point", "comma", "integer", "timestamp", "date", "boolean")
    name = next((form for form in forms if form in plain), "none")
    full_doubles = sum(seen.full_doubles for seen in column.of({"point"}))
    if name == "point" and full_doubles >= _PROOF_OF_DOUBLES and not column.is_long:
        name = "double"
    if column.kinds & _WORDS:
        name = "text"
    return _Usual(name, " *" if column.is_padded else "", column.is_long, column.is_code)
