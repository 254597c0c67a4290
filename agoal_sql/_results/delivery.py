"""The output options of a call, checked before the work starts."""

from importlib import import_module
from threading import Thread
from typing import TypeVar

from agoal_sql._engine.dialect import DIALECTS
from agoal_sql._output.destination import FORMATS, Output, check_output, format_for
from agoal_sql._results.base import Queryable, Tabular
from agoal_sql._settings import one_of, whole_number
from agoal_sql._sources.opening import is_path

AnyResult = TypeVar("AnyResult", bound=Tabular)


class Delivery:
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
        if self._is_asked_for and self.shows_table:
            # On another core, while DuckDB starts. It is a twentieth of a short run.
            Thread(target=import_module, args=["agoal_sql._output.terminal"]).start()

    @property
    def shows_table(self) -> bool:
        return self._format == "table"

    def deliver(self, result: AnyResult) -> AnyResult:
        result._inputs = self._inputs
        if isinstance(result, Queryable):
            result._dialect = self._dialect
        if self._is_asked_for:
            result._write(self._format, None if self._output == "-" else self._output)
        return result
