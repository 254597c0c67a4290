"""Puts the report together, within its size limit."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from agoal_sql._errors import UsageError
from agoal_sql._model.run import Run
from agoal_sql._report.answers import answers
from agoal_sql._report.kinds import PRESENTATIONS, Presentation
from agoal_sql._report.listing import Listing, listing
from agoal_sql._report.method import method
from agoal_sql._report.phrases import Phrases
from agoal_sql._report.room import MAX_NOTEBOOK_BYTES, MAX_PAGE_BYTES, NOTEBOOK_ROOM, Room
from agoal_sql._report.templating import render, script_hash

_MAX_TARGETS_IN_TITLE = 3


class _Presented(NamedTuple):
    run: Run
    presentation: Presentation
    charts: Sequence[object]


def render_page(runs: Sequence[Run]) -> str:
    """One offline page for runs of different kinds on one table. The first gives the findings."""
    shown = [run for run in runs if run.kind in PRESENTATIONS]
    if not shown:
        raise UsageError(
            f"The report cannot show {runs[0].views[0]}. Export them with --format csv, or choose "
            "another --run."
        )
    return _fitted(lambda room: render("page.html", **_parts(shown, room)), Room(), MAX_PAGE_BYTES)


def render_for_notebook(run: Run) -> str:
    """The answer alone, as a fragment without a script."""
    if run.kind not in PRESENTATIONS:
        raise NotImplementedError  # A notebook then shows the plain text.
    own = PRESENTATIONS[run.kind]

    def draw(room: Room) -> str:
        charts = own.charts(run, room) if own.needs_charts else []
        found = answers(run, room, own.premise_words)
        return render("notebook.html", run=run, answers=found, charts=charts)

    return _fitted(draw, NOTEBOOK_ROOM, MAX_NOTEBOOK_BYTES)


def _fitted(draw: Callable[[Room], str], room: Room, most_bytes: int) -> str:
    """Long names and values take room that no count foresees, so the result is measured."""
    while True:
        html = draw(room)
        size = len(html.encode())
        smaller = room.times(0.9 * most_bytes / size)
        if size < most_bytes or smaller == room:
            return html
        room = smaller


def _parts(runs: Sequence[Run], room: Room) -> dict[str, Any]:
    by_kind = {run.kind: run for run in runs}
    return {
        "runs": runs,
        "lead": runs[0],
        "subject": _subject(runs),
        "answers": answers(runs[0], room, PRESENTATIONS[runs[0].kind].premise_words),
        "presented": [
            _Presented(run, own, own.charts(run, room))
            for kind, own in PRESENTATIONS.items()
            if (run := by_kind.get(kind))
        ],
        "listings": [(run, _listing(run, room)) for run in runs if len(run.rows)],
        "methods": [method(run, room) for run in runs],
        "script_hash": script_hash(),
    }


def _listing(run: Run, room: Room) -> Listing:
    own = PRESENTATIONS[run.kind]
    return listing(run, own.entries, own.max_entries(room))


def _subject(runs: Sequence[Run]) -> str:
    names: dict[str, str] = {}
    for run in runs:
        phrases = Phrases(run)
        for goal in run.goals:
            names.setdefault(goal.target, phrases.name(goal.target))
    if len(names) > _MAX_TARGETS_IN_TITLE:
        return f"each of {len(names):,} targets"
    return " and ".join(names.values())
