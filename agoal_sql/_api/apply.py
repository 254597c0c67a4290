"""`apply`: per row, the predicted goal and the rule behind it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pyarrow as pa

from agoal_sql._api.other_rows import OtherRows, open_other_rows
from agoal_sql._api.results import Delivery, Queryable
from agoal_sql._api.source import Database
from agoal_sql._arrays import Flags, to_arrow
from agoal_sql._engine.catalog import OWN_COMMENT
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import Dialect
from agoal_sql._engine.dialect import dialect as find_dialect
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError, LimitError, UsageError
from agoal_sql._limits import MOST_APPLIED_RULES
from agoal_sql._output.destination import Output
from agoal_sql._output.export import export_rows
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.run import Run
from agoal_sql._settings import one_of
from agoal_sql._store.table_views import beside
from agoal_sql._text import counted

if TYPE_CHECKING:
    from agoal_sql._output.screen import Screen

_ADDED = ("predicted_goal", "rule_id", "rule_confidence")
_VIEW_COMMENT = f"{OWN_COMMENT} apply"
_ROWS_SHOWN = 10

_Opener = Callable[[], AbstractContextManager[OtherRows]]


class Predictions(Queryable):
    """The table's rows with `predicted_goal`, `rule_id` and `rule_confidence`.

    Like a view, it reads the table each time that its rows are asked for.
    """

    def __init__(
        self, first: OtherRows, reopen: _Opener, rules: list[dict[str, Any]], top: int | None
    ) -> None:
        self._first, self._reopen, self._rules, self._top = first, reopen, rules, top
        self._is_open = True
        self._view: str | None = None

    def to_arrow(self) -> pa.Table:
        with self._rows() as (engine, rows):
            return engine.fetch("session/rows", relation=rows)

    def _sql(self, dialect: str) -> str:
        spelling = find_dialect(dialect)
        table = spelling.qualified(*self._first.source.sql_name)
        table = self._first.source.typed(table) if dialect == "duckdb" else table
        return _select(self._first, self._rules, table, spelling) + ";\n"

    def _write(self, format: str, output: Output | None) -> None:
        if format not in ("csv", "json"):
            super()._write(format, output)
            return
        with self._rows() as (engine, rows):
            export_rows(engine, rows, format, output)

    def _show(self, screen: "Screen") -> None:
        with self._rows() as (engine, rows):
            counts = engine.rows("export/prediction_counts", relation=rows)
            most = self._top or _ROWS_SHOWN
            first = engine.fetch("session/rows", relation=rows, as_text=True, limit=most)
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
        left_out = (
            f"{counted(total - len(first), 'row')} and {counted(len(names) - len(shown), 'column')}"
        )
        screen.line(f"{left_out} left out. Get all with -o FILE.csv or --view NAME.", "dim")
        if self._view:
            screen.line(f'Saved as the view "{self._view}".')

    @contextmanager
    def _rows(self) -> Iterator[tuple[DuckEngine, str]]:
        with nullcontext(self._first) if self._is_open else self._reopen() as other:
            engine = other.store.engine
            rows = f"({_select(other, self._rules, other.source.relation, engine.dialect)})"
            if self._top:
                top = engine.dialect.render("session/rows", relation=rows, limit=self._top)
                rows = f"({top})"
            yield engine, rows


def apply(
    db: Database,
    *,
    table: Any = None,
    run: int | None = None,
    view: str | None = None,
    rules: str = "best",
    format: str | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: str = "duckdb",
    threads: int | None = None,
    memory_limit: str | None = None,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Predictions:
    """Give each row the goal of the first rule that it meets, the most confident rule first.

    `table` is a table or view of `db`, a data file or a frame.
    """
    which = one_of(rules, "--rules", ("best", "significant"))
    delivery = Delivery(format, output, db, table, top=top, dialect=dialect)
    options, resources = ReadOptions.of(reading), Resources(threads, memory_limit)
    reporter = Reporter(quiet=quiet, show_sql=show_sql)
    with open_other_rows(
        db, table, run, "mine", options, reporter, resources, write=view is not None
    ) as other:

        def reopen() -> AbstractContextManager[OtherRows]:
            silent, run_id = Reporter(quiet=True), other.run.run_id
            return open_other_rows(db, table, run_id, "mine", options, silent, resources)

        if where := other.run.settings["where"]:
            reporter.warn(
                f"The rules were counted only where {where}, but are applied to every row. Filter "
                "the result if they should not be."
            )
        chosen = _in_order(other.run, which, reporter)
        result = Predictions(other, reopen, chosen, delivery.top)
        result.to_sql()  # Refuses now if a column is missing.
        if view is not None:
            _save_view(other, chosen, view)
            result._view = view
        delivery.deliver(result)
    result._is_open = False
    return result


def _in_order(run: Run, which: str, reporter: Reporter) -> list[dict[str, Any]]:
    """By confidence, then rows covered, then id."""
    rows = run.rows

    def flags(name: str) -> Flags:
        return np.array(rows[name].to_pylist(), dtype=bool)

    positive = np.array([kind == "positive" for kind in rows["kind"].to_pylist()], dtype=bool)
    offered = positive & (flags("is_best") if which == "best" else ~flags("is_redundant"))
    usable = offered & flags("is_significant")
    if not usable.any():
        usable = positive & flags("is_best")
        reporter.warn(
            f"Run {run.run_id} has no significant rule, so these predictions may be chance."
        )
    if usable.sum() > MOST_APPLIED_RULES:
        raise LimitError(
            f"That is {usable.sum():,} rules, and the limit is {MOST_APPLIED_RULES:,}. Use "
            "--rules best, or mine again with --min-confidence."
        )
    chosen = rows.take(to_arrow(np.flatnonzero(usable))).to_pylist()
    return sorted(chosen, key=lambda rule: (-rule["confidence"], -rule["covered"], rule["rule_id"]))


def _select(other: OtherRows, rules: list[dict[str, Any]], table: str, dialect: Dialect) -> str:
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
    own = [(column.name, dialect.identifier(column.name)) for column in other.columns.all]
    return str(
        dialect.macros("export/queries").predictions(table, beside(own, _ADDED), cases)
    ).strip()


def _save_view(other: OtherRows, rules: list[dict[str, Any]], name: str) -> None:
    store, table = other.store, other.source.table
    if table is None or not table.is_current_database:
        raise UsageError("--view needs a table of the database. Load the file first, or use -o.")
    found = store.find(name)
    is_source = found is not None and found.sql == table.sql
    if not name.strip() or is_source or (found and found.comment != _VIEW_COMMENT):
        raise InputError(
            f'The name "{name}" is taken in {store.place}, and apply replaces only views that it '
            "made. Choose another --view."
        )
    query = _select(other, rules, other.source.typed(table.sql_in_views), store.engine.dialect)
    with store.engine.transaction():
        store.replace_views({name: query}, _VIEW_COMMENT)
