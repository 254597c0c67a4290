"""What every result has: rows, a view for people, and a way to write either."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import pyarrow as pa

from agoal_sql._engine.dialect import DIALECTS
from agoal_sql._errors import AgoalError
from agoal_sql._keywords import documented
from agoal_sql._output.characters import for_terminal
from agoal_sql._output.destination import FORMATS, Output, check_output, format_for, write_text
from agoal_sql._output.export import export_table
from agoal_sql._settings import one_of

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

DialectName = Literal["duckdb", "spark"]
Format = Literal["table", "csv", "json", "sql"]


class Tabular(ABC):
    _formats: ClassVar[tuple[str, ...]] = FORMATS
    # The arguments of the call, which `write` must not write over.
    _inputs: tuple[object, ...] = ()

    @abstractmethod
    def to_arrow(self) -> pa.Table:
        """The rows as an Arrow table."""

    def to_pandas(self) -> Any:
        """The rows as a pandas DataFrame."""
        try:
            import pandas as pd
        except ImportError as error:
            raise AgoalError("to_pandas needs pandas: pip install pandas") from error
        rows = self.to_arrow()
        frame = rows.to_pandas()
        # Whole numbers with a gap would become floats, which round a long ID.
        exact = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
        for name, column in zip(rows.column_names, rows.columns, strict=True):
            if column.type in exact and column.null_count:
                frame[name] = column.to_pandas(types_mapper=exact.get)
        return frame

    @documented
    def write(self, output: Output | None = None, format: str | None = None) -> None:
        """Write to a file, or to stdout.

        output: The file to write. The default is stdout.
        format: Such as "table", "csv" or "json". The default follows the suffix of `output`.
        """
        check_output(output, self._inputs)
        self._write(format_for(format, output, self._formats), output)

    def __len__(self) -> int:
        return len(self.to_arrow())

    def __repr__(self) -> str:
        return for_terminal(self._text(for_stdout=False))

    @abstractmethod
    def _show(self, screen: "Screen") -> None: ...

    def _write(self, format: str, output: Output | None) -> None:
        if format == "table":
            write_text(self._text(for_stdout=output is None), output, is_styled=True)
        else:
            export_table(self.to_arrow(), format, output)

    def _text(self, *, for_stdout: bool) -> str:
        from agoal_sql._output.screen import Screen

        screen = Screen(for_stdout=for_stdout)
        self._show(screen)
        return str(screen)


class Queryable(Tabular):
    _dialect = "duckdb"

    @documented
    def to_sql(self, dialect: DialectName | None = None) -> str:
        """SQL that runs without this package, for `duckdb` or `spark`."""
        return self._sql(one_of(dialect or self._dialect, "--dialect", DIALECTS))

    @abstractmethod
    def _sql(self, dialect: str) -> str: ...

    def _write(self, format: str, output: Output | None) -> None:
        if format == "sql":
            write_text(self.to_sql(), output)
        else:
            super()._write(format, output)
