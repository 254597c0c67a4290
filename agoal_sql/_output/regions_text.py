"""Regions for the terminal: per goal and pair, a heat map and the regions on it."""

from agoal_sql._model.heat_map import THIN_ROWS, HeatMap
from agoal_sql._model.kinds.ranges import RangeRun
from agoal_sql._model.kinds.regions import RegionRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.region import Region
from agoal_sql._model.run import Row
from agoal_sql._output.heat_map_text import show_heat_map
from agoal_sql._output.rule_cells import NOT_SIGNIFICANT, mark_of
from agoal_sql._output.screen import Cell, Screen, text
from agoal_sql._output.summary_text import (
    MAX_GOALS_IN_FULL,
    clearest_goals,
    show_goal,
    show_goals_left_out,
)
from agoal_sql._output.wording import percent, plain, times, with_left_out
from agoal_sql._text import counted

_HEADINGS = ("", "region", "hits", "covered", "conf.", "lift")
_PAIRS_SHOWN = 2
_NAMED_PAIRS_SHOWN = 10
_MANY_GOALS = 3


def show_regions(screen: Screen, run: RegionRun, top: int | None) -> None:
    is_cut_short = top is not None or run.is_excerpt
    screened = _PAIRS_SHOWN if len(run.goals) <= _MANY_GOALS else 1
    most = _NAMED_PAIRS_SHOWN if run.options.pair else screened
    has_chance = False
    goals = list(zip(run.by_goal(), run.side_rows_by_goal("grids"), strict=True))
    numbers = clearest_goals(run, None if top else MAX_GOALS_IN_FULL)
    for (goal, rows), grids in (goals[number] for number in numbers):
        show_goal(screen, run, goal)
        maps = run.heat_maps(grids.slice(0, None if is_cut_short else most), rows.slice(0, top))
        shown = [each for each in maps if each.regions or not is_cut_short]
        for heat_map in shown:
            _show_pair(screen, run, goal, heat_map, is_cut_short=is_cut_short)
            has_chance |= not all(row["is_significant"] for row in heat_map.regions.values())
        pairs = with_left_out(counted(len(grids), "pair"), len(grids) - len(shown))
        screen.line(f"{pairs} {_thresholds(run, goal)}", "dim", indent=2)
    screen.line()
    show_goals_left_out(screen, len(goals) - len(numbers), "--top N")
    if run.options.shape == "rectangle":
        screen.line(
            "Surest: the highest confidence with that support. Widest: the most rows with that "
            "confidence. Best balance: the greatest gain.",
            "dim",
        )
    screen.line(
        f"[ ] holds the region marked <. A cell with one sign has under {THIN_ROWS} rows, and a "
        "blank one has none.",
        "dim",
    )
    if has_chance:
        screen.line(NOT_SIGNIFICANT, "dim")


def _show_pair(
    screen: Screen, run: RegionRun, goal: GoalRecord, heat_map: HeatMap, *, is_cut_short: bool
) -> None:
    width, height = heat_map.covered.shape
    screen.line()
    screen.line(f"{heat_map.x_name} and {heat_map.y_name}, {width} x {height} buckets", "bold", 2)
    covered, hits = int(heat_map.covered.sum()), int(heat_map.hits.sum())
    if not covered:
        screen.line("No row has both values.", indent=2)
        return
    show_heat_map(screen, heat_map)
    rows = []
    if covered < goal.total_rows:
        # --given or missing values leave these rows, and a region is judged against them.
        rows.append(_dim_row("any values", hits, covered))
    is_rectangle = run.options.shape == "rectangle"
    for objective in ("confidence", "support", "gain") if is_rectangle else ("gain",):
        if row := heat_map.regions.get(objective):
            rows += _region_rows(run, row, is_drawn=row is heat_map.marked)
        elif not is_cut_short:
            lacking = "confidence" if objective == "support" else "support"
            rows.append(
                [RangeRun.objective_names[objective], text(f"none has that {lacking}", "dim")]
            )
    screen.table(_HEADINGS, rows, wrapping=[1], labels=1)


def _region_rows(run: RegionRun, row: Row, *, is_drawn: bool) -> list[list[Cell]]:
    name = RangeRun.objective_names[row["objective"]] + mark_of(row) + (" <" if is_drawn else "")
    region = Region.from_row(row, run.in_dialect())
    counts = [f"{row['hits']:,}", f"{row['covered']:,}", percent(row["confidence"])]
    rows: list[list[Cell]] = [[name, region.phrases, *counts, times(row["lift"])]]
    if row["holdout_covered"] is not None:
        rows.append(_dim_row("  held out", row["holdout_hits"], row["holdout_covered"]))
    return rows


def _dim_row(words: str, hits: int, covered: int) -> list[Cell]:
    counts = [f"{hits:,}", f"{covered:,}", percent(hits / covered if covered else None)]
    return [text(cell, "dim") for cell in ("", words, *counts)]


def _thresholds(run: RegionRun, goal: GoalRecord) -> str:
    options, confidence = run.options, plain(goal.min_confidence)
    if options.min_support is None:
        rate = "the base rate" if options.min_confidence is None else f"a rate of {confidence}"
        return f"Gain is the hits beyond what {rate} would give."
    auto = " (auto)" if options.min_confidence is None else ""
    return f"Support >= {plain(float(options.min_support))}, confidence >= {confidence}{auto}."
