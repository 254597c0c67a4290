"""`apply`: per row, the predicted goal and the rule behind it."""

from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Unpack

import duckdb
import numpy as np

from agoal_sql._api.other_rows import OtherRows, open_other_rows
from agoal_sql._api.predictions import Predictions, select_predictions
from agoal_sql._api.results import Delivery
from agoal_sql._api.unfamiliar import rule_shares, warn_of_unfamiliar
from agoal_sql._arrays import Flags, to_arrow
from agoal_sql._engine.catalog import OWN_COMMENT, STORE_SCHEMA, name_table
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import InputError, LimitError, UsageError
from agoal_sql._limits import MAX_APPLIED_RULES
from agoal_sql._model.run import Run
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reading.frames import is_frame, pandas_copy
from agoal_sql._reporter import Reporter
from agoal_sql._settings import one_of
from agoal_sql._sources.opening import Database
from agoal_sql._store.store import RESULT_VIEWS

_VIEW_COMMENT = f"{OWN_COMMENT} apply"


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
    """Give each row the goal of the strongest rule that it meets.

    `table` is a table or view of `db`, a data file, a frame, or OTHER.duckdb:TABLE.
    """
    which = one_of(rules, "--rules", ("best", "significant"))
    delivery = Delivery(format, output, db, table, top=top, dialect=dialect)
    options, resources = ReadOptions.of(reading), Resources(threads, memory_limit)
    reporter = Reporter(quiet=quiet, show_sql=show_sql)
    opening = partial(open_other_rows, db, command="mine", reading=options, resources=resources)
    with opening(table, run, reporter=reporter, write=view is not None, verbatim=True) as other:
        # A frame may change, or be a stream that can be read only once.
        is_copied = is_frame(table) and not isinstance(table, duckdb.DuckDBPyRelation)
        relation = other.source.relation
        later = other.engine.fetch("session/rows", relation=relation) if is_copied else table

        def reopen() -> AbstractContextManager[OtherRows]:
            return opening(later, other.run.run_id, reporter=Reporter(silent=True), verbatim=True)

        if where := other.run.settings["where"]:
            reporter.warn(
                f"The rules were counted only where {where}, but are applied to every row. Filter "
                "the result if they should not be."
            )
        chosen = _in_order(other.run, which, reporter)
        result = Predictions(other, reopen, chosen, delivery.top)
        result.to_sql()  # Refuses now if a column is missing.
        used = {other.run.conditions[i].attribute for rule in chosen for i in rule["condition_ids"]}
        warn_of_unfamiliar(other, rule_shares(other, used))
        result._frame = pandas_copy(table)
        if view is not None:
            result._view = _save_view(other, chosen, view)
        delivery.deliver(result)
    result._is_open = False
    return result


def _in_order(run: Run, which: str, reporter: Reporter) -> list[dict[str, Any]]:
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
    if usable.sum() > MAX_APPLIED_RULES:
        raise LimitError(
            f"That is {usable.sum():,} rules, and the limit is {MAX_APPLIED_RULES:,}. Use "
            "--rules best, or mine again with --min-confidence."
        )
    chosen = rows.take(to_arrow(np.flatnonzero(usable))).to_pylist()
    return sorted(chosen, key=_rank)


def _rank(rule: dict[str, Any]) -> tuple[bool, float, int, int]:
    """Within one goal, this is the order of confidence.

    Across goals, a rule that barely beats a common goal's base rate must not hide a strong rule
    for a rare goal.
    """
    is_mostly_wrong = 2 * rule["hits"] <= rule["covered"]
    return is_mostly_wrong, -rule["correlation"], -rule["covered"], rule["rule_id"]


def _save_view(other: OtherRows, rules: list[dict[str, Any]], name: str) -> str:
    """Returns the view's name as it was stored."""
    store, engine, table = other.store, other.engine, other.source.table
    if table is None or not table.is_current_database or engine is not store.engine:
        raise UsageError("--view needs a table of the database. Load the file first, or use -o.")
    view, exists = name_table(engine, name, "--view")
    is_reserved = view.schema == STORE_SCHEMA or view.name.lower() in RESULT_VIEWS
    if is_reserved or view.sql == table.sql or (exists and view.comment != _VIEW_COMMENT):
        raise InputError(
            f'The name "{name}" is taken in {store.place}, and apply replaces only views that it '
            "made. Choose another --view."
        )
    query = select_predictions(other, rules, other.source.typed(table.sql_in_views), engine.dialect)
    with engine.transaction():
        engine.execute("views/replace", views={view.sql: query}, dropped=[], comment=_VIEW_COMMENT)
        if not engine.binds(view.sql):
            raise InputError(
                f'"{table.label}" reads from "{view.label}", so that would make a circle. Choose '
                "another --view."
            )
    return view.label
