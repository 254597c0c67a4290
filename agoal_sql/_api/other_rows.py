"""Opens a stored run together with the rows that `evaluate` or `apply` use it on."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from agoal_sql._api.source import Database, Source, data_source, is_path, open_store, table_source
from agoal_sql._columns.column import Column, Columns, build_columns
from agoal_sql._columns.condition import Condition
from agoal_sql._columns.types import column_type
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import Dialect
from agoal_sql._errors import InputError
from agoal_sql._read_options import REMEMBERED_READING, ReadOptions
from agoal_sql._reading.files import is_data_file, is_parquet
from agoal_sql._reporter import Reporter
from agoal_sql._results.run import ConditionRecord, Run
from agoal_sql._store.runs import find_run, read_run
from agoal_sql._store.store import Store


@dataclass
class OtherRows:
    store: Store
    run: Run
    source: Source
    columns: Columns

    def __post_init__(self) -> None:
        self._bound: dict[str, Column] = {}

    def column(self, name: str) -> Column:
        """This table's column for one of the run's, with the run's missing values."""
        if name not in self._bound:
            record = next(record for record in self.run.columns if record.name == name)
            try:
                found = self.columns.find(name)
            except InputError as error:
                raise InputError(f"Run {self.run.run_id} needs a column. {error}") from None
            if not found.type.is_like(column_type(record.type)):
                raise InputError(
                    f'"{found.name}" is {found.type.name} in {self.source.name}, but was '
                    f"{record.type} in run {self.run.run_id}. Cast it in a view; for a file, "
                    "follow the warning on how it was read, or use --type."
                )
            spec = replace(found.spec, missing=(*found.spec.missing, *record.missing))
            self._bound[name] = replace(found, spec=spec)
        return self._bound[name]

    def conditions(
        self, records: Iterable[ConditionRecord], dialect: Dialect | None = None
    ) -> list[Condition]:
        """Frozen bounds, on this table's columns."""
        conditions = [record.on(self.column(record.attribute)) for record in records]
        if dialect is None:
            return conditions
        return [replace(each, column=replace(each.column, dialect=dialect)) for each in conditions]


@contextmanager
def open_other_rows(
    db: Database,
    table: Any,
    run_id: int | None,
    command: str | None,
    reading: ReadOptions,
    reporter: Reporter,
    resources: Resources,
    *,
    write: bool = False,
) -> Iterator[OtherRows]:
    with reporter, open_store(db, reporter, resources, write=write) as store:
        run = read_run(store, find_run(store, run_id, command))
        if run_id is None:
            reporter.note(f"Using run {run.run_id}, the latest. Choose another with --run.")
        name = run.source_table if table is None else table
        like = {column.name: column.type for column in run.columns if column.role != "skipped"}
        if _names_table(store, name):
            source = table_source(store, name, reading)
        else:
            reading = _as_before(reading, run, name)
            source = data_source(store.engine, name, None, reading, like)
        source, types = source.expecting(like)
        columns = build_columns(source.name, types, {}, reading.missing, store.engine.dialect)
        yield OtherRows(store, run, source, columns)


def _as_before(reading: ReadOptions, run: Run, source: Any) -> ReadOptions:
    """A new file is read as the mined one was, unless the options say otherwise."""
    if not is_path(source) or is_parquet(os.fspath(source)):
        return reading
    known = defaultdict(list)
    for record in (*run.conditions, *run.definitions):
        if record.value is not None:
            known[record.attribute.casefold()].append(record.value)
    has_marks = reading.decimal or reading.thousands
    earlier = {
        name: getattr(reading, name) or run.settings[name]
        for name in REMEMBERED_READING
        if not (has_marks and name in ("decimal", "thousands"))
    }
    return replace(reading, known_values=known, **earlier)


def _names_table(store: Store, name: object) -> bool:
    if not isinstance(name, str):
        return False
    known = {each.casefold() for table in store.tables for each in table.spellings()}
    is_file = is_data_file(name) or Path(name).is_file() or os.sep in name
    return name.casefold() in known or not is_file
