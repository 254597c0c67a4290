"""Speaks up where other rows have values of the target that the run never saw."""

import re
from collections.abc import Sequence

from agoal_sql._arrays import Ints
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import count_values
from agoal_sql._errors import InputError
from agoal_sql._model.conditions import Condition
from agoal_sql._text import counted, listed

_MEND = "Spell the goals alike in both, in the data or in a view."


def check_unseen_goals(scope: Scope, goals: Sequence[Condition], sizes: Ints) -> None:
    """`sizes` has the rows of each goal, and last those that have none."""
    column, table = goals[0].column, scope.columns.table
    known = [value for goal in goals for value in goal.named_values]
    counts = count_values(scope.engine, scope.with_goal(scope.rows([column])), [column])[column]
    commonest_first = [counts.values[i] for i in (-counts.weights[:, 0]).argsort(kind="stable")]
    others = [column.type.show(value) for value in commonest_first if value not in known]
    spellings = list(map(column.type.show, known))
    if not sizes[:-1].any():
        raise InputError(
            f'No row of {table} has any goal of the run: "{column.name}" is {listed(others)} '
            f"there, but was {listed(spellings)}. {_MEND}"
        )
    by_letters = {_letters(text): text for text in spellings if column.type.family == "text"}
    alike = [
        f'"{text}" for "{by_letters[_letters(text)]}"'
        for text in others
        if _letters(text) in by_letters
    ]
    advice = (
        f"{table} seems to write {', '.join(alike[:4])}. {_MEND}"
        if alike
        else f"The run had {listed(spellings)}."
    )
    scope.engine.reporter.warn(
        f'"{column.name}" has values that the run never saw, in {counted(int(sizes[-1]), "row")}: '
        f"{listed(others)}. They count as another goal. {advice}"
    )


def _letters(text: str) -> str:
    """Without case, padding, quotes and stops. Signs stay, as they tell <50 from >50."""
    return re.sub(r"""[\s.,;:!"'_]""", "", text).casefold()
