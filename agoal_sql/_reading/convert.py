"""Gives each column of text cells the type that all of its cells fit."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.cells import TEXT_MARKERS, Cells, shortened, unique_names
from agoal_sql._reading.column_types import family, wanted_types
from agoal_sql._reading.dates import DATES, DURATIONS, TIMES, plan_dates, plan_times, proven_orders
from agoal_sql._reading.kept_cells import with_cells_kept
from agoal_sql._reading.numbers import (
    MAX_DIGITS,
    NumberStyle,
    missing_numbers,
    plan_numbers,
)
from agoal_sql._reading.plan import Plan, Remarks, Unreadable
from agoal_sql._reading.survey import NUMBERS, Survey, SurveyedColumn, declared_missing
from agoal_sql._text import counted, listed

_KINDS = {"number": NUMBERS, "date": DATES, "time": TIMES}
_EMPTY_TYPES = {"number": "DOUBLE", "date": "TIMESTAMP", "time": "TIME", "boolean": "BOOLEAN"}
_MANY_VALUES = 10


class FileRows(NamedTuple):
    relation: str  # SQL that can follow FROM.
    # The marks in numbers and the date order that the values proved, for later files to follow.
    conventions: Mapping[str, str] = {}
    # By column, what the source says of it besides its type.
    hints: Mapping[str, ColumnSpec] = {}
    # Of Parquet files: `relation` with a column `rowid`.
    with_ids: str | None = None


def convert(
    engine: DuckEngine, cells: Cells, found: Survey, options: ReadOptions, like: Mapping[str, str]
) -> FileRows:
    """A query of the typed rows. Guesses are told here, once."""
    columns = _named_columns(engine, cells, found)
    planner = _Planner(engine, cells, columns, options, like)
    plans = planner.with_exact_types([planner.plan(column) for column in columns])
    planner.remarks.tell(engine.reporter)
    query = engine.dialect.render(
        "read/convert",
        relation=cells.relation,
        width=len(cells.names),
        plans=[_with_missing_numbers(plan, options) for plan in plans],
        has_empty_rows=found.empty_rows > 0,
    )
    return FileRows(f"({query})", planner.remarks.conventions)


def _named_columns(engine: DuckEngine, cells: Cells, found: Survey) -> list[SurveyedColumn]:
    used = [
        c for c in found.columns if cells.names[c.position] or any(s.example for s in c.sightings)
    ]
    if not used:
        raise InputError(f"{cells.place} has no values. Check that the export finished.")
    # Without a header, position is all that names a column, so gaps stay.
    columns = used if any(cells.names) else found.columns[used[0].position : used[-1].position + 1]
    names = unique_names(cells.names, engine.reporter)
    for column in columns:
        column.name = names[column.position]
    empty = {"empty row": found.empty_rows, "empty column": len(names) - len(columns)}
    if left_out := [counted(number, noun) for noun, number in empty.items() if number]:
        engine.reporter.note(f"Left out {' and '.join(left_out)}.")
    return columns


def _with_missing_numbers(plan: Plan, options: ReadOptions) -> Plan:
    if options.keeps_unknown:
        return with_cells_kept(plan, options)
    if plan.form != "number":
        return plan
    return replace(plan, missing_numbers=missing_numbers(options, plan.type))


class _Planner:
    def __init__(
        self,
        engine: DuckEngine,
        cells: Cells,
        columns: list[SurveyedColumn],
        options: ReadOptions,
        like: Mapping[str, str],
    ) -> None:
        self.remarks = Remarks()
        self._engine, self._cells, self._options = engine, cells, options
        self._columns = {column.position: column for column in columns}
        self._known = {name.casefold(): family(kind) for name, kind in like.items()}
        names = [column.name for column in columns]
        declared = {name: "text" for name in cells.text_names if name.casefold() not in self._known}
        self._wanted = declared | wanted_types(names, options, like, cells.place)
        unknown = [c for c in columns if c.name.casefold() not in self._known]
        self._verbatim = {
            c.name for c in unknown if options.keeps_unknown and _is_respelled(c)
        } - self._wanted.keys()
        typed = [column for column in columns if self._wanted.get(column.name) != "text"]
        self._style = NumberStyle.of(typed, cells, options)
        self._orders = proven_orders(typed, options.conventions.get("date_order"))

    def plan(self, column: SurveyedColumn) -> Plan:
        if column.name in self._verbatim:
            return Plan(column.position, column.name)
        try:
            plan = self._typed(column)
        except Unreadable as doubt:
            return self._given_up(column, doubt)
        if plan is None:
            return self._text(column)
        self._note_markers(column, [seen.example for seen in column.of({"marker"})])
        return plan

    def with_exact_types(self, plans: list[Plan]) -> list[Plan]:
        """Long numbers take another look at the file, since BIGINT or DOUBLE may not hold them."""
        by_position = {plan.position: plan for plan in plans}
        long = [p for p in plans if p.form == "number" and self._columns[p.position].is_long]
        relation = self._cells.relation
        sizes = self._engine.rows("read/digits", relation=relation, plans=long) if long else []
        for position, misfit, is_fixed_point, whole_digits, decimals in sorted(sizes):
            if misfit is None:
                continue
            if is_fixed_point and whole_digits + decimals <= MAX_DIGITS:
                exact = f"DECIMAL({MAX_DIGITS},{decimals})"
                by_position[position] = replace(by_position[position], type=exact)
            else:
                problem = f'no numeric type holds "{shortened(misfit)}" and its other values'
                doubt = Unreadable(misfit, problem, "Round them to 15 digits.")
                by_position[position] = self._given_up(self._columns[position], doubt)
        return list(by_position.values())

    def _typed(self, column: SurveyedColumn) -> Plan | None:
        wanted, kinds = self._wanted.get(column.name), column.kinds
        if wanted == "text" or (not wanted and (column.is_code or _is_labels(column))):
            return None
        plan = self._untyped(column, [seen.example for seen in column.of({"marker"})])
        if not kinds:
            known = _EMPTY_TYPES.get(wanted or self._known.get(column.name.casefold(), ""))
            return replace(plan, form="cast", type=known) if known else None
        if wanted in (None, "number") and kinds <= NUMBERS:
            return plan_numbers(column, plan, self._style, self.remarks, is_forced=bool(wanted))
        if wanted in (None, "date") and kinds <= DATES:
            return plan_dates(column, plan, self._options.date_order, self._orders, self.remarks)
        if wanted != "date" and (kinds <= DURATIONS or (wanted != "number" and kinds <= TIMES)):
            return plan_times(column, plan, wanted, self.remarks)
        if not wanted and kinds == {"boolean"}:
            return replace(plan, form="cast", type="BOOLEAN")
        if noun := wanted or _nearly(column):
            cell = column.example(kinds - _KINDS[noun])
            typed = _for_a_shell(shortened(cell))
            fix = f"If it means missing, add --missing {typed}; otherwise correct it."
            raise Unreadable(cell, f'"{shortened(cell)}" is not a {noun}', fix)
        return None

    def _given_up(self, column: SurveyedColumn, doubt: Unreadable) -> Plan:
        if wanted := self._wanted.get(column.name):
            where = {"relation": self._cells.relation, "position": column.position}
            row = self._engine.rows("read/find_row", cell=doubt.cell, **where)[0][0]
            raise InputError(
                f'Cannot read "{column.name}" of {self._cells.place} as {wanted}s: '
                f"{doubt.problem}{f' (data row {row:,})' if row else ''}. {doubt.fix}"
            )
        self.remarks.warn("Kept", column.name, f" as text: {doubt.problem}. {doubt.fix}")
        return self._text(column)

    def _text(self, column: SurveyedColumn) -> Plan:
        markers = [seen.example for seen in column.of({"marker"}) if seen.example in TEXT_MARKERS]
        known = self._options.known_values.get(column.name.casefold(), ())
        markers = [marker for marker in markers if marker not in known]
        if "NA" in markers and "letter_code" in column.kinds:
            markers = [marker for marker in markers if marker != "NA"]
            after = ", among other short codes. If it means missing, add --missing NA."
            self.remarks.note('Kept "NA" as a value in', column.name, after)
        self._note_markers(column, markers)
        return self._untyped(column, markers)

    def _untyped(self, column: SurveyedColumn, markers: list[str]) -> Plan:
        blank = [""] if column.is_padded else []
        missing = sorted({*blank, *markers, *declared_missing(self._options)})
        return Plan(column.position, column.name, is_padded=column.is_padded, missing=missing)

    def _note_markers(self, column: SurveyedColumn, markers: list[str]) -> None:
        if markers:
            before = f"Read {listed(sorted(set(markers)))} as missing in"
            self.remarks.note(before, column.name, " (--not-missing).")


def _is_respelled(column: SurveyedColumn) -> bool:
    """Whether a type could write its values otherwise, as it does 1.10 and 12E3."""
    if column.kinds not in ({"integer"}, {"date"}, {"boolean"}):
        return True
    spells_missing = any(seen.example for seen in column.of({"marker", "missing"}))
    return spells_missing or any(seen.is_styled for seen in column.values)


def _for_a_shell(text: str) -> str:
    return shlex.quote(text) if re.search(r'["$`\\]', text) else f'"{text}"'


def _is_labels(column: SurveyedColumn) -> bool:
    """Such as "1 year" and "2 years": few enough to serve as categories."""
    has_words = any(seen.units[1][-1:].isalpha() for seen in column.of(NUMBERS))
    return has_words and sum(seen.spellings for seen in column.values) < _MANY_VALUES


def _nearly(column: SurveyedColumn) -> str | None:
    """The type that a few stray cells keep a column from having."""
    for noun, kinds in _KINDS.items():
        fitting, strays = column.of(kinds), column.of(column.kinds - kinds)
        is_rare = 4 * sum(seen.cells for seen in strays) <= sum(seen.cells for seen in fitting)
        is_few = sum(seen.spellings for seen in strays) <= 3
        if is_rare or (is_few and sum(seen.spellings for seen in fitting) >= _MANY_VALUES):
            return noun
    return None
