"""What was done in a run: its rows, settings and skipped columns."""

from typing import Any

from agoal_sql._model.options import GOAL_ONLY_OPTIONS
from agoal_sql._model.run import Run
from agoal_sql._output.skipped import skipped_sentences
from agoal_sql._output.wording import conclusion, percent, plain
from agoal_sql._report.budget import PageBudget, leading_goals
from agoal_sql._text import listed
from agoal_sql._value_type import value_type

_MAX_NAMES = 40
_MAX_NOTES = 20
_THRESHOLDS = {
    "min_correlation": "Correlation above",
    "min_frequency": "Frequency at least",
    "min_confidence": "Confidence at least",
}
_NOT_OPTIONS = ("thresholds", "targets_with_missing", "conventions")
_NOT_FOR_A_MEAN = (*GOAL_ONLY_OPTIONS, "refine")
# Options that are off at these values, and not worth a line.
_OFF = {"holdout": 0, "min_confidence": 0}


@value_type
class Method:
    run: Run
    inputs: str
    options: list[tuple[str, str]]
    threshold_names: list[str]
    thresholds: list[list[str]]  # Per goal: its name, its base rate, then the values.
    skipped: list[str]
    notes: list[str]
    is_exact: bool


def method(run: Run, budget: PageBudget) -> Method:
    inputs = [column.name for column in run.columns if column.role == "input"]
    names = [name for name in _THRESHOLDS if getattr(run.goals[0], name) is not None]
    goals = [each.goal for each in leading_goals(run, budget.goals) if names]
    unlisted = _NOT_OPTIONS + (() if run.options.mean is None else _NOT_FOR_A_MEAN)
    return Method(
        run,
        f"{len(inputs):,}: {listed(inputs, _MAX_NAMES)}" if inputs else "None",
        [
            ("--" + name.replace("_", "-"), _setting(value))
            for name, value in run.settings.items()
            if name not in unlisted and _is_on(name, value)
        ],
        [_THRESHOLDS[n] + (" (auto)" if getattr(run.options, n) is None else "") for n in names],
        [
            [conclusion(run, goal), percent(goal.base_rate)]
            + [plain(getattr(goal, name)) for name in names]
            for goal in goals
        ],
        skipped_sentences(run, _MAX_NAMES),
        run.notes[:_MAX_NOTES],
        "is_exact" not in run.rows.column_names or all(run.rows["is_exact"].to_pylist()),
    )


def _is_on(name: str, value: Any) -> bool:
    return value is not False and value not in (None, [], (), _OFF.get(name))


def _setting(value: Any) -> str:
    if isinstance(value, list | tuple):
        is_text = isinstance(value[0], str)
        return listed(value, _MAX_NAMES) if is_text else ",".join(map(_setting, value))
    return "" if value is True else plain(value) if isinstance(value, float) else str(value)
