"""`apply` returns cells as they were, so there the rules, not the reading, obey --missing."""

import re
from dataclasses import replace
from decimal import Decimal

from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.numbers import missing_numbers
from agoal_sql._reading.plan import Plan


def blanking_only(options: ReadOptions) -> ReadOptions:
    """With the missing values that a rule could not tell: numbers with a decimal comma."""
    blanked = [text for text in options.missing if re.fullmatch(r"[-+]?\d*,\d+", str(text))]
    return replace(options, missing=blanked)


def with_cells_kept(plan: Plan, options: ReadOptions) -> Plan:
    """A declared value stays wherever the column's type can hold it."""
    if plan.form == "text":
        declared = set(map(str, options.missing))
        return replace(plan, missing=[text for text in plan.missing if text not in declared])
    if plan.form != "number":
        return plan
    blanked = missing_numbers(blanking_only(options), plan.type)
    kept = set(map(Decimal, missing_numbers(options, plan.type))) - set(map(Decimal, blanked))
    mark = "," if plan.decimal == "," or plan.thousands == "." else r"\."
    missing = [
        text
        for text in plan.missing
        if not re.fullmatch(rf"-?\d+({mark}\d+)?", text, re.ASCII)
        or Decimal(text.replace(",", ".")) not in kept
    ]
    return replace(plan, missing=missing, missing_numbers=blanked)
