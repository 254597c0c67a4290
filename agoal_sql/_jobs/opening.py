"""Opens the source of a search, and checks what can be checked before the work starts."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import Literal

from agoal_sql._columns.description import DescriptionSource, read_description
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import InputError, UsageError
from agoal_sql._jobs.job import Job
from agoal_sql._model.column import Column, Columns, build_columns
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._model.options import SourceOptions
from agoal_sql._read_options import REMEMBERED_READING, ReadOptions
from agoal_sql._reading.selection import EVERY_COLUMN, Selection
from agoal_sql._reporter import Reporter
from agoal_sql._settings import Names, as_list
from agoal_sql._sources.hints import with_hints
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database, open_source
from agoal_sql._sources.source import Source
from agoal_sql._sources.spark import open_spark_source, wants_spark
from agoal_sql._store.copies import holds_same_rows
from agoal_sql._store.store import Store
from agoal_sql._store.table_views import view_names
from agoal_sql._text import listed
from agoal_sql._value_type import value_type

EngineName = Literal["duckdb", "spark"]


@value_type(kw_only=True)
class SourceRequest:
    """The options that say which rows and columns a search has, and where its run goes."""

    source: TableSource
    table: str | None
    description: DescriptionSource | None
    columns: Names
    exclude: Names
    where: str | None
    weight: str | None
    reading: ReadOptions
    resources: Resources
    into: Database | None = None
    save: bool = False
    engine: EngineName | None = None
    master: str | None = None
    # The targets, the amount or the conclusion. None stands for an option that is not given.
    outcomes: Sequence[str | None] = ()
    # The command's other options that name columns, such as --given.
    mentions: Sequence[str | None] = ()
    refines: bool = False
    # False for a search of ranges, which takes any column of numbers.
    uses_categories: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.table, str | None):
            raise UsageError(f"--table must be a name such as customers, not {self.table!r}.")
        if self.into is not None and not self.save:
            raise UsageError("Choose one of --into and --no-save.")


@contextmanager
def open_job(request: SourceRequest, reporter: Reporter) -> Iterator[Job]:
    started_at, started = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    specs, names = read_description(request.description), as_list(request.columns)
    if request.columns is not None and not names:
        raise UsageError("--columns is empty. Name some, or leave it out to use all.")
    with reporter, _open_source(request, _selection(request, specs), reporter) as opened:
        binned = {name: "DOUBLE" for name, spec in specs.items() if spec.is_binned}
        source, types = opened.expecting(binned)
        source, reading = _named_apart(source), request.reading
        # Options and the description may name a column that was not fetched, of whatever type.
        all_types = types | {name: "DOUBLE" for name in source.unfetched if name not in types}
        known = build_columns(source.name, all_types, specs, reading.missing, source.engine.dialect)
        known = with_hints(
            known,
            source.hints,
            outcomes=_given(request.outcomes),
            refines=request.refines,
            uses_categories=request.uses_categories,
        )
        wanted, excluded = known.find_each(names), known.find_each(as_list(request.exclude))
        every = Columns(source.name, known.all[: len(types)])
        _tell_of_durations(source, [c for c in wanted or every.all if c not in excluded])
        if source.saves and source.store:
            source.store.check_writable()
        scope = Scope(
            source.engine,
            source.relation,
            every,
            is_table=source.is_stored,
            with_ids=source.with_ids,
        )
        scope = scope.where(request.where).weighted_by(request.weight)
        options = SourceOptions(
            engine=source.engine.dialect.name,
            columns=tuple(column.name for column in wanted),
            exclude=tuple(column.name for column in excluded),
            where=request.where,
            weight=scope.weight.name if scope.weight else None,
            **{name: getattr(reading, name) for name in REMEMBERED_READING},
        )
        job = Job(source, scope, wanted, excluded, options, started_at, started)
        if request.where is not None:
            job.checked_sql[request.where] = scope.filters[0]
        if source.store and job.table_in_store:
            view_names(source.store, source.name)
            job.must_load = source.table is None and not _is_loaded(source, source.store)
        yield job


def _given(options: Sequence[object]) -> list[str]:
    return [str(option) for option in options if option is not None]


def _selection(request: SourceRequest, specs: Mapping[str, ColumnSpec]) -> Selection:
    """A guess of the target looks at every column."""
    described = [name for name, spec in specs.items() if spec.role == "target"]
    if not (outcomes := _given(request.outcomes)) and not (request.outcomes and described):
        return EVERY_COLUMN
    others = _given([*request.mentions, request.where, request.weight])
    return Selection(
        wanted=_given(as_list(request.columns)),
        unwanted=_given(as_list(request.exclude)),
        mentions=[*(outcomes or described), *others],
    )


def _tell_of_durations(source: Source, columns: Sequence[Column]) -> None:
    """They are left as they are, as a predicate must hold on the user's own table."""
    if names := [column.name for column in columns if column.type.name == "INTERVAL"]:
        way = "make a view with epoch(COLUMN)" if source.table else "add --type COLUMN=number"
        source.engine.reporter.note(f"To mine the durations in {listed(names)} as seconds, {way}.")


@contextmanager
def _open_source(
    request: SourceRequest, selection: Selection, reporter: Reporter
) -> Iterator[Source]:
    source, table, into = request.source, request.table, request.into
    shared = (request.reading, reporter, request.resources)
    with (
        open_spark_source(source, table, request.master, *shared, into=into)
        if wants_spark(source, request.engine, request.master)
        else open_source(source, table, *shared, into=into, save=request.save, selection=selection)
    ) as opened:
        yield opened


def _named_apart(source: Source) -> Source:
    """A run on rows that live elsewhere must not pass for one on a table beside its results."""
    store = source.store
    if store is None or store.engine is source.engine or not store.has_label(source.name):
        return source
    elsewhere = "spark" if source.engine.dialect.name == "spark" else "source"
    name = f"{source.table.database if source.table else elsewhere}.{source.name}"
    note = f'{store.place} has its own "{source.name}", so the run is saved as of "{name}".'
    source.engine.reporter.note(note)
    return replace(source, name=name)


def _is_loaded(source: Source, store: Store) -> bool:
    """True where an earlier run has put the same rows there. Other rows are never replaced."""
    found = store.find(source.name)
    if found is None:
        if source.name.lower().startswith("agoal_"):
            raise InputError("Names that start with agoal_ are for results. Choose a --table.")
        return False
    if holds_same_rows(store.engine, source.relation, found.sql):
        return True
    raise InputError(
        f'{store.place} has a table "{found.name}" with other rows. Choose another name with '
        "--table, or replace it first with: agoal-sql load --replace"
    )
