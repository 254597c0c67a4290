"""Seeded samples, kept as working tables."""

import math
from collections import defaultdict
from collections.abc import Sequence

from agoal_sql._engine.base import Engine
from agoal_sql._value_type import value_type

# Sampling rates rise in steps of this factor, because each rate costs a scan.
_RATE_STEP = 4
_GOAL_SHARE_OF_SAMPLE = 0.1
# The test that its rows meet, and the percent to take. None stands for all rows, in both.
_Stratum = tuple[str | None, str | None]


@value_type
class Sample:
    table: str
    is_whole: bool


def draw_sample(
    engine: Engine, rows: str, row_count: int, size: int, seed: int, row_id: str | None = None
) -> Sample:
    """About `size` rows, or all where there are no more.

    DuckDB draws a seeded sample on one thread, unless the rows have a column `row_id` to draw by.
    """
    strata = [(None, _percent(size / max(row_count, 1)))]
    return Sample(_keep(engine, rows, strata, seed, row_id), row_count <= size)


def draw_by_goal(
    engine: Engine,
    rows: str,
    goal_rows: Sequence[int],
    size: int,
    seed: int,
    row_id: str | None = None,
) -> Sample:
    """As `draw_sample`, but a rare goal is sampled more densely, or taken whole."""
    base_rate = size / sum(goal_rows)
    least = min(_GOAL_SHARE_OF_SAMPLE, 1 / len(goal_rows)) * size
    by_rate: dict[str | None, list[int]] = defaultdict(list)
    for goal, count in enumerate(goal_rows):
        shortfall = least / (max(count, 1) * base_rate)
        steps = max(0, math.ceil(math.log(shortfall, _RATE_STEP) - 0.25))
        by_rate[_percent(base_rate * _RATE_STEP**steps)].append(goal)
    sql = engine.dialect.macros("columns/predicates")
    strata = [
        (sql.one_of("goal", goals) if len(by_rate) > 1 else None, percent)
        for percent, goals in by_rate.items()
    ]
    return Sample(_keep(engine, rows, strata, seed, row_id), base_rate >= 1)


def _keep(
    engine: Engine, rows: str, strata: Sequence[_Stratum], seed: int, row_id: str | None
) -> str:
    template = "profile/sample_by_id" if row_id else "profile/sample"
    return engine.keep_sample(template, rows=rows, strata=strata, seed=seed, id=row_id)


def _percent(rate: float) -> str | None:
    return None if rate >= 1 else f"{100 * rate:.10f}"
