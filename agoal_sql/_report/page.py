"""Puts the report together, within its size limit."""

from collections.abc import Callable, Sequence
from typing import Any

from agoal_sql._model.run import Run
from agoal_sql._report.answers import answers
from agoal_sql._report.listing import listing
from agoal_sql._report.method import method
from agoal_sql._report.phrases import Phrases
from agoal_sql._report.profiles import goal_profiles
from agoal_sql._report.room import MAX_NOTEBOOK_BYTES, MAX_PAGE_BYTES, NOTEBOOK_ROOM, Room
from agoal_sql._report.scatter import scatters
from agoal_sql._report.templating import render, script_hash

_MAX_TARGETS_IN_TITLE = 3


def render_page(runs: Sequence[Run]) -> str:
    """One offline page for a `mine` run, a `ranges` run, or one of each on the same table."""
    return _fitted(lambda room: render("page.html", **_parts(runs, room)), Room(), MAX_PAGE_BYTES)


def render_for_notebook(run: Run) -> str:
    """The answer alone, as a fragment without a script."""
    return _fitted(
        lambda room: render("notebook.html", run=run, answers=answers(run, room)),
        NOTEBOOK_ROOM,
        MAX_NOTEBOOK_BYTES,
    )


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
    rules, ranges = by_kind.get("rules"), by_kind.get("ranges")
    ordered = [run for run in (rules, ranges) if run]
    return {
        "lead": ordered[0],
        "rules": rules,
        "ranges": ranges,
        "subject": _subject(ordered),
        "answers": answers(ordered[0], room),
        "profiles": goal_profiles(ranges, room) if ranges else [],
        "scatters": scatters(rules, room) if rules else [],
        "goals_with_rules": sum(len(rows) > 0 for _, rows in rules.by_goal()) if rules else 0,
        "listings": [(run, listing(run, room)) for run in ordered if len(run.rows)],
        "methods": [method(run, room) for run in ordered],
        "script_hash": script_hash(),
    }


def _subject(runs: Sequence[Run]) -> str:
    names: dict[str, str] = {}
    for run in runs:
        phrases = Phrases(run)
        for goal in run.goals:
            names.setdefault(goal.target, phrases.name(goal.target))
    if len(names) > _MAX_TARGETS_IN_TITLE:
        return f"each of {len(names):,} targets"
    return " and ".join(names.values())
