"""Decides how a column's numbers are written, and which type holds them without rounding."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.cells import Cells
from agoal_sql._reading.plan import Plan, Remarks, Unreadable
from agoal_sql._reading.survey import NUMBERS, SurveyedColumn
from agoal_sql._value_type import value_type

# The kinds of cell that prove a decimal mark, and those that could have either.
_PROOF = {
    ".": {"point", "comma_groups", "comma_groups_point"},
    ",": {"comma", "point_groups", "point_groups_comma"},
}
_EITHER = {"point_or_group", "comma_or_group"}
_GROUPED = {
    ".": {"comma_or_group", "comma_groups", "comma_groups_point"},
    ",": {"point_or_group", "point_groups", "point_groups_comma"},
}
_WHOLE = {"integer", "comma_groups", "point_groups"}
_OTHER_MARK = {".": ",", ",": "."}
MAX_DIGITS = 38


@value_type
class NumberStyle:
    """What the user and the file as a whole say about the decimal mark."""

    declared: str | None
    proven: set[str]
    cells: Cells
    earlier: Mapping[str, str]

    @classmethod
    def of(
        cls, columns: Sequence[SurveyedColumn], cells: Cells, options: ReadOptions
    ) -> "NumberStyle":
        numeric = [column for column in columns if column.kinds <= NUMBERS and not column.is_code]
        kinds = {kind for c in numeric if not _may_list_options(c) for kind in c.kinds}
        proven = {mark for mark, proof in _PROOF.items() if kinds & proof}
        return cls(
            options.decimal or _OTHER_MARK.get(options.thousands or ""),
            proven,
            cells,
            options.conventions,
        )


def plan_numbers(
    column: SurveyedColumn, plan: Plan, style: NumberStyle, remarks: Remarks, *, is_forced: bool
) -> Plan:
    unit = _unit(column, is_forced)
    decimal = _decimal_mark(column, style, remarks)
    if not (is_forced or style.declared or style.earlier.get("decimal") == ","):
        _doubt_lists(column, style, remarks)
    grouped = column.kinds & _GROUPED[decimal]
    fractions = column.kinds - _WHOLE - (_EITHER & grouped)
    is_styled = any(seen.is_styled for seen in column.values)
    if any(seen.has_twins for seen in column.values) and not (is_forced or column.is_long):
        remarks.note("Read spellings like 1.1 and 1.10 as one number in", column.name, " (--type).")
    if any(seen.has_bare_exponent for seen in column.values) and not is_forced:
        remarks.note("Read cells like 12E3 as numbers in", column.name, " (--type).")
    if fractions and not style.cells.has_native_numbers:
        remarks.follows("decimal", decimal)
    if grouped:
        remarks.follows("thousands", _OTHER_MARK[decimal])
    if not style.declared:
        if decimal == "," and fractions:
            remarks.note("Read decimal commas in", column.name, " (--decimal).")
        if grouped:
            mark = _OTHER_MARK[decimal]
            remarks.note(f'Read "{mark}" as a thousands mark in', column.name, " (--thousands).")
    if unit:
        remarks.note(f'Read numbers without their "{unit}" in', column.name, " (--type).")
    elif is_styled:
        remarks.note("Read grouped digits or styled minus signs in", column.name, " (--type).")
    return replace(
        plan,
        form="number",
        type="DOUBLE" if fractions else "BIGINT",
        is_styled=is_styled,
        decimal=decimal,
        thousands=_OTHER_MARK[decimal] if grouped else "",
    )


def missing_numbers(options: ReadOptions, column_type: str) -> list[str]:
    """The declared missing values that a column of this type can hold, without rounding."""
    texts = (str(text).replace(",", ".") for text in options.missing if not _has_groups(text))
    pattern = r"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?|inf)"
    numbers = [Decimal(text) for text in texts if re.fullmatch(pattern, text, re.ASCII)]
    if column_type in ("DOUBLE", "FLOAT"):
        return [str(number) for number in numbers]
    digits, decimals = MAX_DIGITS, 0
    if size := re.fullmatch(r"DECIMAL\((\d+),(\d+)\)", column_type):
        digits, decimals = int(size[1]), int(size[2])
    limit = 2**63 if column_type == "BIGINT" else 10 ** (digits - decimals)
    fitting = (number for number in numbers if -limit < number < limit)
    return [f"{n:.{decimals}f}" for n in fitting if Decimal(f"{n:.{decimals}f}") == n]


def _may_list_options(column: SurveyedColumn) -> bool:
    """A survey writes two ticked options as 2,3. Decimals seldom all have a larger second part."""
    commas = column.of({"comma"})
    are_pairs = all(seen.are_rising_pairs for seen in commas)
    return are_pairs and sum(seen.spellings for seen in commas) > 1


def _doubt_lists(column: SurveyedColumn, style: NumberStyle, remarks: Remarks) -> None:
    """Where commas separate the fields, or numbers are native, decimal commas are a surprise."""
    if not column.of({"comma"}):
        return
    cell, is_surprise = column.example({"comma"}), not style.cells.may_group_with_points
    may_list = _may_list_options(column) and "," not in style.proven
    is_mixed = "integer" in column.kinds
    if may_list and is_surprise and is_mixed:
        problem = f'"{cell}" could be a list of options or a number with a decimal comma'
        raise Unreadable(cell, problem, f'For numbers, add --type "{column.name}=number".')
    if may_list or (is_mixed and (is_surprise or _may_list_options(column))):
        after = ". If they are lists of options, add --type COLUMN=text."
        remarks.warn("Read cells like 2,3 as decimal numbers in", column.name, after)


def _has_groups(text: object) -> bool:
    return bool(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", str(text)))


def _unit(column: SurveyedColumn, is_forced: bool) -> str:
    written = {unit for seen in column.values for unit in seen.units}
    units = sorted(written - {""})
    if not units:
        return ""
    example = next(seen.example for seen in column.values if seen.units[1])
    has_bare = any(not seen.units[0] for seen in column.values)
    if len(units) > 1:
        problem = f'the units "{units[0]}" and "{units[1]}" are mixed'
        raise Unreadable(example, problem, "Convert the values to one unit.")
    if not is_forced and units[0] == "%" and has_bare:
        problem = "only some of its numbers are percentages"
        raise Unreadable(example, problem, _drop_unit(column))
    if not is_forced and units[0][-1].isalpha():
        raise Unreadable(example, f'its numbers have the unit "{units[0]}"', _drop_unit(column))
    return units[0]


def _drop_unit(column: SurveyedColumn) -> str:
    return f'To drop the unit, add --type "{column.name}=number".'


def _decimal_mark(column: SurveyedColumn, style: NumberStyle, remarks: Remarks) -> str:
    proofs = {mark: column.kinds & proof for mark, proof in _PROOF.items()}
    if style.cells.has_native_numbers and not style.cells.may_group_with_points:
        proofs["."] |= column.kinds & {"point_or_group"}
    examples = {mark: column.example(kinds) for mark, kinds in proofs.items() if kinds}
    if len(examples) == 2:
        problem = f'"{examples["."]}" and "{examples[","]}" have different decimal marks'
        raise Unreadable(examples[","], problem, "Write them the same way.")
    for mark, cell in examples.items():
        is_native = style.cells.has_native_numbers and mark == "."
        if style.declared not in (None, mark) and not is_native:
            problem = f'"{cell}" is no number with the decimal mark "{style.declared}"'
            raise Unreadable(cell, problem, "Check --decimal and --thousands.")
        return mark
    if style.declared or not column.kinds & _EITHER:
        return style.declared or "."
    return _unproven_mark(column, style, remarks)


def _unproven_mark(column: SurveyedColumn, style: NumberStyle, remarks: Remarks) -> str:
    """For a column in which every mark is followed by three digits."""
    is_point = "comma_or_group" not in column.kinds
    mark, earlier = "." if is_point else ",", {} if style.proven else style.earlier
    if mark == earlier.get("decimal"):
        return mark
    if mark == earlier.get("thousands"):
        before = f'Read "{mark}" as a thousands mark, as in the mined file, in'
        remarks.warn(before, column.name, f'. If it marks decimals, add --decimal "{mark}".')
        return _OTHER_MARK[mark]
    if is_point and not style.cells.may_group_with_points and "," not in style.proven:
        return "."
    # A workbook's own numbers prove nothing about those that were typed as text.
    if style.proven == {","} or (style.proven == {"."} and not style.cells.has_native_numbers):
        return next(iter(style.proven))
    if is_point:
        after = '. If they mark thousands, add --thousands ".".'
        remarks.warn("Read the points in numbers like 1.234 as decimal in", column.name, after)
        return "."
    cell = column.example({"comma_or_group"})
    problem = f'the comma in "{cell}" could mark decimals or thousands'
    raise Unreadable(cell, problem, 'Add --decimal "," or --thousands ",".')
