"""The lines that open and close a run in the terminal."""

from agoal_sql._arrays import to_numpy
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.run import Run
from agoal_sql._output.screen import Screen
from agoal_sql._output.skipped import skipped_sentences
from agoal_sql._output.wording import conclusion, percent, with_filter
from agoal_sql._text import counted

MAX_GOALS_IN_FULL = 6
_NAMES_SHOWN = 5


def show_opening(screen: Screen, run: Run) -> None:
    rows = counted(run.total_rows, "row")
    if held := run.goals[0].holdout_total_rows:
        rows += f" searched, {held:,} held out"
    where, given = run.source_options.where, run.options.given
    scope = with_filter(rows, where) + (f", given {given}" if given else "")
    screen.line(f"{run.source_table}: {scope}")


def show_recount_opening(screen: Screen, run: Run, recounted: str) -> None:
    """`run` has the table and the --where of the recount."""
    rows = with_filter(run.source_table, run.source_options.where)
    screen.line(f"{rows}: the {recounted} of {run.title.lower()}, recounted")


def show_goal(screen: Screen, run: Run, goal: GoalRecord) -> None:
    screen.line()
    rate = f"{percent(goal.base_rate)}, {goal.goal_rows:,} of {counted(goal.total_rows, 'row')}"
    screen.line(f"{conclusion(run, goal)}  (base rate {rate})", "bold")


def clearest_goals(run: Run, most: int | None) -> list[int]:
    """The positions of the goals with the strongest evidence, in the run's order."""
    least_p = [to_numpy(rows["p_adjusted"]).min(initial=2) for _, rows in run.by_goal()]
    return sorted(sorted(range(len(least_p)), key=least_p.__getitem__)[:most])


def show_goals_left_out(screen: Screen, count: int, option: str) -> None:
    if count > 0:
        screen.hint(f"{counted(count, 'more goal')} left out. See all with {option}.")


def show_closing(screen: Screen, run: Run, saved_in: str | None) -> None:
    for sentence in skipped_sentences(run, _NAMES_SHOWN):
        screen.hint(f"Skipped {sentence}")
    if saved_in is None:
        screen.hint("Not saved. Keep the results with --into FILE.duckdb, or -o FILE.csv.", "dim")
    else:
        screen.line(f"Saved in {saved_in} as run {run.run_id}. Query: {', '.join(run.views)}.")
