"""What the thresholds of a search for rules came to, and which to lower."""

from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.options import MineOptions
from agoal_sql._model.records import GoalRecord
from agoal_sql._output.wording import plain
from agoal_sql._spelling import spelled

_TESTS = {"min_correlation": "correlation >", "min_frequency": "frequency >="}
_GOALS_NAMED = 3


def resolved_thresholds(run: RuleRun) -> str:
    by_origin: dict[str, list[str]] = {}
    for option, test in _TESTS.items():
        origin = "Auto" if getattr(run.options, option) is None else "Set"
        by_origin.setdefault(origin, []).append(f"{test} {_values(run.goals, option)}")
    return " ".join(f"{origin}: {'; '.join(each)}." for origin, each in by_origin.items())


def _values(goals: list[GoalRecord], option: str) -> str:
    values = [getattr(goal, option) or 0 for goal in goals]
    if min(values) == max(values):
        return plain(values[0])
    if len(goals) > _GOALS_NAMED:
        return f"{plain(min(values))} to {plain(max(values))}, by goal"
    return ", ".join(
        f"{plain(value)} ({'not ' if goal.is_negative else ''}{goal.goal})"
        for goal, value in zip(goals, values, strict=True)
    )


def what_to_lower(options: MineOptions, goal: GoalRecord) -> str:
    is_complete = options.search == "complete"
    floors = {
        "--min-confidence": float(options.min_confidence),
        "--min-correlation": goal.min_correlation,
        "--min-frequency": goal.min_frequency if is_complete else None,
    }
    fixes = [f"lower {flag} from {plain(floor)}" for flag, floor in floors.items() if floor]
    if not is_complete:
        fixes.append("try --search complete")
    return spelled(f"To find some, {', or '.join(fixes or ['add columns'])}.")
