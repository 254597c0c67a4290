"""What `apply` returns: a query on the table, which runs whenever its rows are asked for."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from agoal_sql._api.other_rows import OtherRows
from agoal_sql._api.results import Queryable
from agoal_sql._engine.dialect import Dialect
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._output.destination import Output
from agoal_sql._output.export import export_rows
from agoal_sql._store.table_views import beside
from agoal_sql._text import counted, unused_name

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

_ADDED = ("predicted_goal", "rule_id", "rule_confidence")
_ROWS_SHOWN = 10

Opener = Callable[[], AbstractContextManager[OtherRows]]


class Predictions(Queryable):
    """The table's rows with `predicted_goal`, `rule_id` and `rule_confidence`.

    Like a view, it reads a table or file each time that its rows are asked for. Of a frame it
    holds a copy.
    """

    def __init__(
        self, first: OtherRows, reopen: Opener, rules: list[dict[str, Any]], top: int | None
    ) -> None:
        self._first, self._reopen, self._rules, self._top = first, reopen, rules, top
        self._is_open = True
        self._view: str | None = None
        self._frame: Any = None  # A pandas source, as it was.

    def to_arrow(self) -> pa.Table:
        with self._rows() as (other, rows):
            return other.engine.fetch("session/rows", relation=rows, limit=self._top)

    def to_pandas(self) -> Any:
        """The rows as a pandas DataFrame. A pandas source keeps its index and its columns."""
        scored = super().to_pandas()
        if self._frame is None:
            return scored
        frame = self._frame.iloc[: len(scored)]
        taken = [name for name in _ADDED if name in list(frame.columns)]
        others = list(map(str, frame.columns))
        frame = frame.rename(columns={n: unused_name(f"source_{n}", others) for n in taken})
        return frame.assign(**{name: scored[name].array for name in _ADDED})

    def _sql(self, dialect: str) -> str:
        spelling = find_dialect(dialect)
        table = spelling.qualified(*self._first.source.sql_name)
        table = self._first.source.typed(table) if dialect == "duckdb" else table
        return select_predictions(self._first, self._rules, table, spelling) + ";\n"

    def _write(self, format: str, output: Output | None) -> None:
        if format not in ("csv", "json"):
            super()._write(format, output)
            return
        with self._rows() as (other, rows):
            first = other.engine.dialect.render("session/rows", relation=rows, limit=self._top)
            export_rows(other.engine, f"({first})", format, output)

    def _show(self, screen: "Screen") -> None:
        with self._rows() as (other, rows):
            counts = other.engine.rows("export/prediction_counts", relation=rows)
            most = self._top or _ROWS_SHOWN
            first = other.engine.fetch("session/rows", relation=rows, as_text=True, limit=most)
        total = sum(count for _, count in counts)
        rules = f"{counted(len(self._rules), 'rule')} of run {self._first.run.run_id}"
        screen.line(f"{self._first.source.name}: {counted(total, 'row')}, {rules}")
        screen.line()
        tally = [["(no rule)" if goal is None else goal, f"{count:,}"] for goal, count in counts]
        screen.table(("predicted_goal", "rows"), tally, wrapping=[0])
        screen.line()
        names = first.column_names
        shown = names[: min(len(names) - len(_ADDED), (screen.width - 45) // 11)] + list(_ADDED)
        cells = [[row[name] or "" for name in shown] for row in first.to_pylist()]
        screen.table(shown, [[*row[:-1], row[-1][:5]] for row in cells], range(len(shown) - 2))
        screen.line()
        hidden = {"row": total - len(first), "column": len(names) - len(shown)}
        if left_out := " and ".join(counted(n, noun) for noun, n in hidden.items() if n):
            screen.line(f"{left_out} left out. Get all with -o FILE.csv or --view NAME.", "dim")
        if self._view:
            screen.line(f'Saved as the view "{self._view}".')

    @contextmanager
    def _rows(self) -> Iterator[tuple[OtherRows, str]]:
        with nullcontext(self._first) if self._is_open else self._reopen() as other:
            relation, dialect = other.source.relation, other.engine.dialect
            yield other, f"({select_predictions(other, self._rules, relation, dialect)})"


def select_predictions(
    other: OtherRows, rules: list[dict[str, Any]], table: str, dialect: Dialect
) -> str:
    sql = dialect.macros("columns/predicates")
    cases = []
    for rule in rules:
        records = [other.run.conditions[index] for index in rule["condition_ids"]]
        tests = [condition.predicate for condition in other.conditions(records, dialect)]
        cases.append(
            {
                "rule_id": rule["rule_id"],
                "predicate": sql.both(tests),
                "goal": dialect.text(rule["goal"]),
                "confidence": sql.cast(repr(rule["confidence"]), "DOUBLE"),
            }
        )
    names = [column.name for column in other.columns.all]
    own = beside([(name, dialect.identifier(name)) for name in names], _ADDED)
    alias = unused_name("agoal_rule_id", names)
    return str(dialect.macros("export/queries").predictions(table, own, cases, alias)).strip()
