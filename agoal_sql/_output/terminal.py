"""Which layout each kind of run has in the terminal."""

from collections.abc import Callable
from typing import Any

from agoal_sql._model.run import Run
from agoal_sql._output.mean_ranges_text import show_mean_ranges
from agoal_sql._output.mean_rules_text import show_mean_rules
from agoal_sql._output.ranges_text import show_ranges
from agoal_sql._output.regions_text import show_regions
from agoal_sql._output.rules_text import show_rules
from agoal_sql._output.screen import Screen
from agoal_sql._output.summary_text import show_closing, show_opening

_LAYOUTS: dict[str, Callable[[Screen, Any, int | None], None]] = {
    "rules": show_rules,
    "mean_rules": show_mean_rules,
    "ranges": show_ranges,
    "mean_ranges": show_mean_ranges,
    "regions": show_regions,
}


def show_run(screen: Screen, run: Run, top: int | None, saved_in: str | None) -> None:
    show_opening(screen, run)
    _LAYOUTS[run.kind](screen, run, top)
    show_closing(screen, run, saved_in)
