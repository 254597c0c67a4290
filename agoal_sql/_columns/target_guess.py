"""Chooses the target where the user has named none."""

import re
from collections.abc import Sequence

from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import estimate_sizes
from agoal_sql._columns.value_counts import count_values
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._text import listed

_CONVENTIONAL_NAMES = re.compile(
    r"target|class|label|diagnosis|outcome|y|goal|(is_?)?(churn(ed)?|fraud)|survived|response"
)
_FEW_VALUES = 10


class NoTargetError(InputError):
    """No column is a plausible target."""


def guess_target(scope: Scope, last_used: str | None) -> Column:
    """The target where --target is not given. A guess is announced."""
    columns = [c for c in scope.columns.all if c.spec.role != "ignore" and c is not scope.weight]
    described = [column for column in columns if column.spec.role == "target"]
    if len(described) > 1:
        raise InputError(
            f'The description gives role = "target" to {listed(c.name for c in described)}. '
            "Keep one, or choose with --target."
        )
    if described:
        return described[0]
    conventional = [c for c in columns if _CONVENTIONAL_NAMES.fullmatch(c.name.strip().lower())]
    if before := [column for column in columns if column.name == last_used]:
        guess, reason = before[0], "as in the last run on this table"
    elif len(conventional) == 1:
        guess, reason = conventional[0], "going by its name"
    else:
        few = _with_few_values(scope, columns)
        plausible = [column for column in conventional or columns[-1:] if column in few]
        if len(plausible) != 1:
            likely = listed((column.name for column in plausible or few or columns), 12)
            raise NoTargetError(
                f"Which column of {scope.columns.table} is the outcome? Name it with --target. "
                f"Candidates: {likely}."
            )
        guess = plausible[0]
        reason = "going by its name" if conventional else "the last column"
    scope.engine.reporter.note(f'Target: "{guess.name}", {reason}. Change it with --target.')
    return guess


def _with_few_values(scope: Scope, columns: Sequence[Column]) -> list[Column]:
    usable = [column for column in columns if column.type.family != "other"]
    rows = scope.with_goal(scope.rows(usable, with_holdout=True))
    _, estimates = estimate_sizes(scope, rows, usable)
    likely = [column for column in usable if estimates[column] <= 3 * _FEW_VALUES]
    counts = count_values(scope.engine, rows, likely, few=True)
    return [column for column in likely if 2 <= counts[column].distinct <= _FEW_VALUES]
