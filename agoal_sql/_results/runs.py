"""What `runs` returns."""

from typing import TYPE_CHECKING

import pyarrow as pa

from agoal_sql._results.base import Tabular

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen


class Runs(Tabular):
    """The columns of agoal_runs, and `results`: how many rules or ranges each run found."""

    _formats = ("table", "csv", "json")

    def __init__(self, rows: pa.Table, place: str) -> None:
        self._rows, self._place = rows, place

    def to_arrow(self) -> pa.Table:
        return self._rows

    def _show(self, screen: "Screen") -> None:
        if not self._rows:
            screen.line(f"No runs in {self._place}. Make one with: agoal-sql mine {self._place}")
            return
        rows = [
            [
                *(str(run[name]) for name in ("run_id", "command", "source_table", "target")),
                f"{run['started_at']:%Y-%m-%d %H:%M}",
                f"{run['total_rows']:,}",
                f"{run['results']:,}",
            ]
            for run in self._rows.to_pylist()
        ]
        headings = ("run", "command", "table", "target", "started (UTC)", "rows", "results")
        screen.table(headings, rows, wrapping=[2, 3])
