"""What the functions return. Each result has rows, a view for people, and can write either."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import pyarrow as pa

from agoal_sql._engine.dialect import DIALECTS
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._errors import AgoalError
from agoal_sql._model.run import Run
from agoal_sql._output.destination import FORMATS, Output, check_output, format_for, write_text
from agoal_sql._output.export import export_table
from agoal_sql._output.queries import as_queries
from agoal_sql._results.tables import public_rows, top_rows
from agoal_sql._settings import one_of, whole_number
from agoal_sql._sources.opening import is_path

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen


class Rows(ABC):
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

    def write(self, output: Output | None = None, format: str | None = None) -> None:
        """Write to a file, or to stdout. The format defaults to the file's suffix, else `table`."""
        check_output(output, self._inputs)
        self._write(format_for(format, output, self._formats), output)

    def __len__(self) -> int:
        return len(self.to_arrow())

    def __repr__(self) -> str:
        return self._text(for_stdout=False)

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


class Queryable(Rows):
    _dialect = "duckdb"

    def to_sql(self, dialect: str | None = None) -> str:
        """SQL that runs without this package, for `duckdb` or `spark`."""
        return self._sql(one_of(dialect or self._dialect, "--dialect", DIALECTS))

    @abstractmethod
    def _sql(self, dialect: str) -> str: ...

    def _write(self, format: str, output: Output | None) -> None:
        if format == "sql":
            write_text(self.to_sql(), output)
        else:
            super()._write(format, output)


AnyRows = TypeVar("AnyRows", bound=Rows)


class Delivery:
    """The output options of a call, checked before the work starts."""

    def __init__(
        self,
        format: str | None,
        output: Output | None,
        *inputs: object,
        top: int | None = None,
        dialect: str = "duckdb",
        formats: tuple[str, ...] = FORMATS,
    ) -> None:
        self.top = None if top is None else whole_number(top, "--top", 1)
        self._dialect = one_of(dialect, "--dialect", DIALECTS)
        self._is_asked_for = format is not None or output is not None
        self._inputs = tuple(given for given in inputs if is_path(given))
        check_output(output, self._inputs)
        self._format, self._output = format_for(format, output, formats), output

    @property
    def shows_table(self) -> bool:
        return self._format == "table"

    def deliver(self, result: AnyRows) -> AnyRows:
        result._inputs = self._inputs
        if isinstance(result, Queryable):
            result._dialect = self._dialect
        if self._is_asked_for:
            result._write(self._format, None if self._output == "-" else self._output)
        return result


class Result(Queryable):
    """The rules of `mine`, or the ranges of `ranges`. Printing it shows the short list."""

    def __init__(self, run: Run, top: int | None, saved_in: str | None) -> None:
        self._run, self._top, self._saved_in = run, top, saved_in

    @property
    def run_id(self) -> int | None:
        """None where the run was not saved."""
        return self._run.run_id

    @property
    def settings(self) -> dict[str, Any]:
        """The options of the run. `thresholds` has what `auto` resolved to, per goal."""
        return dict(self._run.settings)

    @property
    def skipped(self) -> dict[str, str]:
        """The columns that were left out, each with its reason."""
        return {column.name: column.reason or "" for column in self._run.skipped}

    @property
    def notes(self) -> list[str]:
        """The guesses and warnings of the run."""
        return list(self._run.notes)

    def to_arrow(self) -> pa.Table:
        """The columns of agoal_rules or agoal_ranges."""
        return public_rows(self._run, top_rows(self._run, self._top))

    def to_html(self, output: Output | None = None) -> str:
        """The report as one page that works offline. With `output`, it is written there too."""
        from agoal_sql._report.page import render_page

        check_output(output, self._inputs)
        page = render_page([self._run])
        if output is not None:
            write_text(page, output)
        return page

    def _repr_html_(self) -> str:
        from agoal_sql._report.page import render_for_notebook

        return render_for_notebook(self._run)

    def _sql(self, dialect: str) -> str:
        return as_queries(self._run, top_rows(self._run, self._top), find_dialect(dialect))

    def _show(self, screen: "Screen") -> None:
        from agoal_sql._output.ranges_text import show_ranges
        from agoal_sql._output.rules_text import show_rules

        show = show_rules if self._run.command == "mine" else show_ranges
        show(screen, self._run, self._top, self._saved_in)
