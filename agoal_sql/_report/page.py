"""Puts the report together, within its size limit."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from agoal_sql._model.run import Run
from agoal_sql._report.answers import Answer, answers
from agoal_sql._report.budget import MAX_NOTEBOOK_BYTES, MAX_PAGE_BYTES, NOTEBOOK_BUDGET, PageBudget
from agoal_sql._report.kinds import PRESENTATIONS, Section
from agoal_sql._report.listing import Listing, listing
from agoal_sql._report.method import method
from agoal_sql._report.phrases import Phrases
from agoal_sql._report.templating import render, script_hash

_MAX_TARGETS_IN_TITLE = 3


class _DrawnSection(NamedTuple):
    run: Run
    section: Section
    charts: Sequence[object]


def render_page(runs: Sequence[Run]) -> str:
    """One offline page for runs of different kinds on one table. The first gives the findings."""
    return _fitted(partial(_page, runs), PageBudget(), MAX_PAGE_BYTES)


def render_for_notebook(run: Run) -> str:
    """The answer alone, as a fragment without a script."""
    return _fitted(partial(_notebook, run), NOTEBOOK_BUDGET, MAX_NOTEBOOK_BYTES)


def _fitted(draw: Callable[[PageBudget], str], budget: PageBudget, most_bytes: int) -> str:
    """Long names and values take room that no count foresees, so the result is measured."""
    while True:
        html = draw(budget)
        size = len(html.encode())
        smaller = budget.times(0.9 * most_bytes / size)
        if size < most_bytes or smaller == budget:
            return html
        budget = smaller


def _page(runs: Sequence[Run], budget: PageBudget) -> str:
    return render(
        "page.html",
        runs=runs,
        lead=runs[0],
        subject=_subject(runs),
        answers=_answers(runs[0], budget),
        sections=[
            drawn for run in runs for drawn in _drawn(run, PRESENTATIONS[run.kind].sections, budget)
        ],
        listings=[(run, _listing(run, budget)) for run in runs if len(run.rows)],
        methods=[method(run, budget) for run in runs],
        script_hash=script_hash(),
    )


def _notebook(run: Run, budget: PageBudget) -> str:
    sections = [each for each in PRESENTATIONS[run.kind].sections if each.is_in_notebook]
    drawn = _drawn(run, sections, budget)
    return render("notebook.html", run=run, answers=_answers(run, budget), sections=drawn)


def _answers(run: Run, budget: PageBudget) -> list[Answer]:
    own = PRESENTATIONS[run.kind]
    return answers(run, budget, own.outcome, own.premise_words)


def _drawn(run: Run, sections: Sequence[Section], budget: PageBudget) -> list[_DrawnSection]:
    """Those that have something to show."""
    drawn = (_DrawnSection(run, section, section.charts(run, budget)) for section in sections)
    return [each for each in drawn if each.charts]


def _listing(run: Run, budget: PageBudget) -> Listing:
    own = PRESENTATIONS[run.kind]
    return listing(run, own.outcome, own.entries, own.max_entries(budget))


def _subject(runs: Sequence[Run]) -> str:
    names: dict[str, str] = {}
    for run in runs:
        phrases = Phrases(run)
        for goal in run.goals:
            names.setdefault(goal.target, phrases.name(goal.target))
    if len(names) > _MAX_TARGETS_IN_TITLE:
        return f"each of {len(names):,} targets"
    return " and ".join(names.values())
