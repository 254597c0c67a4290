"""A run as rows of the store's tables, and back."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any, get_args, get_type_hints

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import column_of, lists_of, sorted_by, table_of, texts_to_arrow
from agoal_sql._model.conditions import ConditionRecord
from agoal_sql._model.options import SourceOptions
from agoal_sql._model.records import ColumnRecord, GoalRecord
from agoal_sql._model.run import Run


def to_tables(run: Run) -> dict[str, pa.Table]:
    return {
        "runs": _run_row(run),
        "goals": _numbered("goal_number", GoalRecord, run.goals),
        "conditions": _numbered("condition_id", ConditionRecord, run.conditions),
        run.kind: run.rows,
        **run.side_tables,
    }


def from_tables(run_type: type[Run], run_id: int, read: Callable[[str], pa.Table]) -> Run:
    """`read` gives the run's rows of one table."""

    def records(table: str) -> list[dict[str, Any]]:
        return list(read(table).remove_column(0).to_pylist())

    [row] = read("runs").to_pylist()
    details, settings = json.loads(row["details"]), json.loads(row["settings"])
    return run_type(
        source_table=row["source_table"],
        source_sql=details["source_sql"],
        started_at=datetime.fromisoformat(row["started_at"]),
        seconds=row["seconds"],
        total_rows=row["total_rows"],
        options=run_type.options_type.from_recorded(settings),
        source_options=SourceOptions.from_recorded(settings),
        conventions=settings.get("conventions", {}),
        checked_sql=details.get("checked_sql", {}),
        targets_with_missing=settings["targets_with_missing"],
        row_filter=row["row_filter"],
        holdout_filter=row["holdout_filter"],
        columns=[ColumnRecord(**column) for column in details["columns"]],
        definitions=[ConditionRecord(**goal) for goal in details["definitions"]],
        goals=[GoalRecord(**goal) for goal in records("goals")],
        conditions=[ConditionRecord(**condition) for condition in records("conditions")],
        notes=details["notes"],
        rows=sorted_by(read(run_type.kind), "goal_number"),
        side_tables={name: read(name) for name in run_type.side_table_names},
        run_id=run_id,
    )


def _run_row(run: Run) -> pa.Table:
    details = {
        "kind": run.kind,
        "source_sql": run.source_sql,
        "target_column": next((each.name for each in run.targets if not each.expression), None),
        "columns": [asdict(column) for column in run.columns],
        "definitions": [asdict(goal) for goal in run.definitions],
        "checked_sql": dict(run.checked_sql),
        "notes": run.notes,
    }
    texts = {
        "command": run.command,
        "source_table": run.source_table,
        "target": ", ".join(target.name for target in run.targets),
        "started_at": run.started_at.isoformat(" "),
        "settings": json.dumps(run.settings),
        "row_filter": run.row_filter,
        "holdout_filter": run.holdout_filter,
        "details": json.dumps(details),
    }
    numbers = {"seconds": np.array([run.seconds]), "total_rows": np.array([run.total_rows])}
    return table_of({name: [text] for name, text in texts.items()} | numbers)


def _numbered(number: str, record_type: type, records: Sequence[Any]) -> pa.Table:
    columns = {number: np.arange(len(records))}
    for name, hint in get_type_hints(record_type).items():
        kind, values = (get_args(hint) or (hint,))[0], [getattr(each, name) for each in records]
        columns[name] = _text_lists(values) if kind == list[str] else column_of(values, kind)
    return table_of(columns)


def _text_lists(lists: Sequence[list[str] | None]) -> pa.Array:
    items = [text for each in lists for text in each or ()]
    return lists_of([len(each or ()) for each in lists], texts_to_arrow(items))
