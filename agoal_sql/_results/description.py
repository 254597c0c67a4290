"""What `describe` returns."""

from typing import TYPE_CHECKING

import pyarrow as pa

from agoal_sql._arrays import table_of
from agoal_sql._output.description_file import DescribedColumn, description_file
from agoal_sql._output.destination import Output, set_aside, write_text
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import Tabular
from agoal_sql._text import counted

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen


class Description(Tabular):
    """A row per column: `name`, `type`, `role` and `detail`."""

    _formats = ("table", "csv", "json", "toml")

    def __init__(self, table: str, row_count: int, described: list[DescribedColumn]) -> None:
        self._table, self._row_count, self._described = table, row_count, described

    def to_arrow(self) -> pa.Table:
        described = self._described
        return table_of(
            {
                "name": [entry.column.name for entry in described],
                "type": [entry.column.type.name for entry in described],
                "role": [entry.role for entry in described],
                "detail": [entry.detail for entry in described],
            }
        )

    def to_toml(self) -> str:
        """A description file that reads the columns in the same way."""
        return description_file(self._table, self._described)

    def _write(self, format: str, output: Output | None) -> None:
        if format == "toml":
            if backup := set_aside(output, self.to_toml()):  # It may hold edits made by hand.
                Reporter().warn(f"{output} was different. Its old text is in {backup}.")
            write_text(self.to_toml(), output)
        else:
            super()._write(format, output)

    def _show(self, screen: "Screen") -> None:
        size = f"{counted(self._row_count, 'row')}, {counted(len(self._described), 'column')}"
        screen.line(f"{self._table}: {size}")
        screen.line()
        rows = [list(row.values()) for row in self.to_arrow().to_pylist()]
        screen.table(("column", "type", "role", "values"), rows, wrapping=[0, 1, 2, 3])
        screen.line()
        screen.hint("To change any of it, write a description with -o FILE.toml and edit that.")
