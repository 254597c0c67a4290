"""Opens a stored run together with the rows that `evaluate` or `apply` use it on."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from agoal_sql._columns.conversion import compared_as
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.connect import Resources
from agoal_sql._engine.dialect import Dialect
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column, Columns, build_columns
from agoal_sql._model.conditions import Condition
from agoal_sql._model.run import ConditionRecord, Run
from agoal_sql._model.types import ColumnType, column_type
from agoal_sql._read_options import REMEMBERED_READING, ReadOptions
from agoal_sql._reading.files import is_data_file, is_parquet
from agoal_sql._reporter import Reporter
from agoal_sql._sources.opening import (
    Database,
    data_source,
    is_path,
    names_database,
    open_store,
    table_source,
)
from agoal_sql._sources.source import Source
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

    @property
    def engine(self) -> DuckEngine:
        """The one that reads the rows, which may be in another database than the run."""
        return cast(DuckEngine, self.source.engine)

    @property
    def scope(self) -> Scope:
        return Scope(self.engine, self.source.relation, self.columns)

    def column(self, name: str) -> Column:
        """This table's column for one of the run's, with the run's missing values."""
        if name not in self._bound:
            record = next(record for record in self.run.columns if record.name == name)
            try:
                found = self.columns.find(name)
            except InputError as error:
                raise InputError(f"Run {self.run.run_id} needs a column. {error}") from None
            mined = column_type(record.type)
            compared = compared_as(self.engine, self.source.relation, found, mined)
            if compared is None:
                raise InputError(
                    f'"{found.name}" is {found.type.name} in {self.source.name}, but was '
                    f"{record.type} in run {self.run.run_id}. {_how_to_convert(found.type, mined)}"
                )
            if compared != found.type:
                # --by may use the column as it is, and written columns take two aliases.
                position = len(self.columns.all) + 2 + found.position
                found = replace(found, type=compared, is_cast=True, position=position)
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
    verbatim: bool = False,
) -> Iterator[OtherRows]:
    """With `verbatim`, a file's columns that the run did not use keep their spelling."""
    with reporter, ExitStack() as opened:
        store = opened.enter_context(open_store(db, reporter, resources, write=write))
        run = read_run(store, find_run(store, run_id, command))
        if run_id is None:
            reporter.note(f"Using run {run.run_id}, the latest. Choose another with --run.")
        name = _own_table(store, run) if table is None else table
        like = {column.name: column.type for column in run.columns if column.role != "skipped"}
        if _names_table(store, name):
            source = table_source(store, name, reading)
        elif elsewhere := _in_other_database(name):
            path, name = elsewhere
            holder = opened.enter_context(open_store(path, reporter, resources))
            name = name or (run.source_table if _has_table(holder, run.source_table) else None)
            source = table_source(holder, name, reading)
        else:
            reading = replace(_as_before(reading, run, name), keeps_unknown=verbatim)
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
    conventions = run.settings.get("conventions", {})
    has_marks = reading.decimal or reading.thousands
    earlier = {
        name: getattr(reading, name) or run.settings[name]
        for name in REMEMBERED_READING
        if not (has_marks and name in ("decimal", "thousands"))
    }
    return replace(reading, known_values=known, conventions=conventions, **earlier)


def _how_to_convert(found: ColumnType, mined: ColumnType) -> str:
    if found.family == mined.family and not (found.is_time_of_day or mined.is_time_of_day):
        return "Only one of them has a time zone. Convert it in a view, with AT TIME ZONE."
    return (
        "Convert it in a view or in the frame; for a text file, follow any warning on how it was "
        "read, or use --type."
    )


def _own_table(store: Store, run: Run) -> str:
    if not store.has_label(run.source_table):
        raise InputError(
            f'Run {run.run_id} is of "{run.source_table}", which is not in {store.place}. Name the '
            "rows with --table: a table, a data file, or OTHER.duckdb:TABLE."
        )
    return run.source_table


def _has_table(store: Store, name: str) -> bool:
    return any(table.is_called(name) for table in store.tables)


def _names_table(store: Store, name: object) -> bool:
    if not isinstance(name, str):
        return False
    is_file = is_data_file(name) or Path(name).is_file() or os.sep in name
    return _has_table(store, name) or not (is_file or _in_other_database(name))


def _in_other_database(name: object) -> tuple[str, str | None] | None:
    """The parts of OTHER.duckdb:TABLE, where the table may be left out."""
    if not is_path(name):
        return None
    whole = os.fspath(name)
    path, _, table = whole.rpartition(":")
    if names_database(whole):
        return whole, None
    return (path, table or None) if names_database(path) else None
