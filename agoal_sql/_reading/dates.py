"""Decides how a column's dates are written."""

import re
from collections.abc import Sequence
from dataclasses import replace

from agoal_sql._reading.plan import Plan, Remarks, Unreadable
from agoal_sql._reading.survey import SurveyedColumn

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_LOCAL = {*_ORDERS, "any_order", "spelled_date"}
DATES = frozenset({"date", "timestamp", "nanoseconds", "zoned", *_LOCAL})

TIMES = frozenset({"time", "half_day_time"})
DURATIONS = frozenset({"time", "duration"})


def plan_times(column: SurveyedColumn, plan: Plan, wanted: str | None, remarks: Remarks) -> Plan:
    """For cells like 12:30, which are times of day unless one is too long for that."""
    if wanted == "number":
        remarks.note("Read 2:30 as 150, and 1:02:30 as 3750, in", column.name, ".")
        return replace(plan, form="duration", type="DOUBLE")
    if "duration" in column.kinds:
        cell = column.example({"duration"})
        fix = f'To read it in seconds or minutes, add --type "{column.name}=number".'
        raise Unreadable(cell, f'"{cell}" is a duration, not a time of day', fix)
    if not wanted:
        remarks.note("Read times of day in", column.name, " (--type; number for durations).")
    return replace(plan, form="time", type="TIME")


def proven_orders(columns: Sequence[SurveyedColumn], earlier: str | None) -> set[str]:
    """The orders that the file's dates prove, or else the one that an earlier file did."""
    dated = (column.kinds for column in columns if column.kinds <= DATES)
    proven = {order for kinds in dated for order in kinds & _ORDERS.keys()}
    return proven or ({earlier} if earlier else set())


def plan_dates(
    column: SurveyedColumn, plan: Plan, declared: str | None, proven: set[str], remarks: Remarks
) -> Plan:
    kinds = column.kinds
    if kinds == {"zoned"}:
        return replace(plan, form="zoned", type="TIMESTAMPTZ")
    if "zoned" in kinds:
        problem = "only some of its times have a time zone"
        raise Unreadable(column.example(kinds - {"zoned"}), problem, "Give every time a zone.")
    column_type = "TIMESTAMP" if any(seen.has_time for seen in column.values) else "DATE"
    if not kinds & _LOCAL:
        column_type = "TIMESTAMP_NS" if "nanoseconds" in kinds else column_type
        return replace(plan, form="cast", type=column_type)
    if "nanoseconds" in kinds:
        raise _mixed(column, {"nanoseconds"}, _LOCAL)
    order = _order(column, declared, proven)
    is_guessed = not declared and bool(kinds & {*_ORDERS, "any_order"})
    if is_guessed:
        remarks.follows("date_order", order)
        remarks.note(f"Read dates {_ORDERS[order]} in", column.name, " (--date-order).")
    if any(seen.has_short_year for seen in column.values):
        after = ". For other years, write all four digits."
        if is_guessed:
            after += " If the year comes first, add --date-order ymd."
        remarks.warn("Read two-digit years as 1969 to 2068 in", column.name, after)
    return replace(plan, form="local_date", type=column_type, date_order=order)


def _order(column: SurveyedColumn, declared: str | None, proven: set[str]) -> str:
    own = sorted(column.kinds & _ORDERS.keys())
    if declared:
        if wrong := set(own) - {declared}:
            cell = column.example(wrong)
            raise Unreadable(cell, f'"{cell}" is not {_ORDERS[declared]}', "Check --date-order.")
        return declared
    if len(own) > 1:
        raise _mixed(column, {own[0]}, {own[1]})
    if own or "any_order" not in column.kinds:
        return own[0] if own else "dmy"
    if len(proven) == 1:
        return next(iter(proven))
    cell = column.example({"any_order"})
    if re.match(r"\d+\.\d+\.\d{4}", cell):
        return "dmy"  # Nobody who puts the month first writes points.
    problem = f'dates like "{cell}" could be day first or month first'
    raise Unreadable(cell, problem, "Add --date-order dmy or --date-order mdy.")


def _mixed(column: SurveyedColumn, one: set[str], other: set[str]) -> Unreadable:
    first, second = column.example(one), column.example(other)
    problem = f'"{first}" and "{second}" are written in different ways'
    return Unreadable(second, problem, "Write every date the same way.")
