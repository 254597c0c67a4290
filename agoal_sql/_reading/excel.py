"""Reads one sheet of a workbook as text cells."""

import csv
import datetime
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from agoal_sql._errors import InputError
from agoal_sql._reading.cells import Cells, ReadContext
from agoal_sql._reading.delimited import DelimitedFile
from agoal_sql._reading.encoding import TextFile
from agoal_sql._reading.merged_cells import DAMAGE_ERRORS, fill_merged, merged_areas
from agoal_sql._reporter import Reporter
from agoal_sql._text import counted, find_name, listed

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def sheet_cells(context: ReadContext, path: Path, name: str) -> Cells:
    """Titles, headers and numbers typed as text are then found as in any CSV file."""
    from python_calamine import CalamineError, CalamineWorkbook

    options = context.options
    if not path.stat().st_size:
        raise InputError(f"{name} is empty. Check that the export finished.")
    try:
        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        sheet = _choose_sheet(workbook, options.sheet, name, context.reporter)
        grid = workbook.get_sheet_by_name(sheet)
        rows = grid.to_python(skip_empty_area=False) if grid.height else []
        areas = grid.merged_cell_ranges
        areas = merged_areas(path, sheet) if areas is None else areas
    except (CalamineError, *DAMAGE_ERRORS) as error:
        raise InputError(
            f"{name} cannot be read as a workbook ({error}). Save it again as .xlsx without a "
            "password; if it is really a text file, rename it to .csv."
        ) from error
    if not any(str(cell).strip() for row in rows for cell in row):
        raise _empty(workbook, sheet, name)
    if merged := fill_merged(rows, areas):
        context.reporter.note(
            f"Gave each cell of {counted(merged, 'merged area')} in {name} the value of its area."
        )
    has_typed_points = any(
        isinstance(cell, str) and _LIKE_THOUSANDS.search(cell) for row in rows for cell in row
    )
    exported = context.copy.with_suffix(".sheet")
    with exported.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows([_text(cell, has_typed_points) for cell in row] for row in rows)
    as_csv = replace(context, options=replace(options, delimiter=",", encoding="utf-8"))
    delimited = DelimitedFile(as_csv, TextFile(exported, name, "utf-8"))
    delimited.find_body()
    delimited.mend()
    return replace(
        delimited.cells(), has_native_numbers=True, may_group_with_points=has_typed_points
    )


def _choose_sheet(
    workbook: "CalamineWorkbook", wanted: str | int | None, name: str, reporter: Reporter
) -> str:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    names = workbook.sheet_names
    if wanted is not None:
        numbered = {str(number): sheet for number, sheet in enumerate(names, 1)}
        if str(wanted) in numbered and wanted not in names:
            return numbered[str(wanted)]
        return find_name(str(wanted), names, "sheet", name)
    shown = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ] or names
    if len(shown) == 1:
        return shown[0]
    sheets = {title: workbook.get_sheet_by_name(title) for title in shown}
    sizes = {title: sheet.height * sheet.width for title, sheet in sheets.items()}
    chosen = max(sizes, key=sizes.__getitem__)
    if others := [title for title, size in sizes.items() if size and title != chosen]:
        reporter.note(
            f'Read "{chosen}", the largest sheet of {name}, not {listed(others)} (--sheet).'
        )
    return chosen


def _empty(workbook: "CalamineWorkbook", sheet: str, name: str) -> InputError:
    others = [title for title in workbook.sheet_names if title != sheet]
    if filled := [title for title in others if workbook.get_sheet_by_name(title).height]:
        return InputError(
            f'The sheet "{sheet}" of {name} is empty. Choose another with --sheet: '
            f"{listed(filled)}."
        )
    return InputError(f"{name} is empty: no sheet has a value. Check that the export finished.")


def _text(cell: object, is_marked: bool) -> str:
    """With `is_marked`, the number 1.234 gets a zero that sets it apart from the text 1.234."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        if cell.is_integer() and abs(cell) < 1e18:
            return str(int(Decimal(repr(cell))))
        return repr(cell) + ("0" if is_marked and _LIKE_THOUSANDS.fullmatch(repr(cell)) else "")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(abs(cell) // datetime.timedelta(seconds=1), 60)
        fraction = f".{abs(cell).microseconds:06}".rstrip("0").rstrip(".")
        sign = "-" if cell < datetime.timedelta() else ""
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{fraction}"
    return str(cell).replace("\r\n", "\n")
