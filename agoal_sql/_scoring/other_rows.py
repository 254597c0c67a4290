"""A run, and the rows that it is recounted on or applied to."""

import os
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import cast

from agoal_sql._columns.conversion import compared_as
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.dialect import Dialect
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column, Columns, build_columns
from agoal_sql._model.run import Run
from agoal_sql._model.types import ColumnType, column_type
from agoal_sql._read_options import REMEMBERED_READING, ReadOptions
from agoal_sql._reading.files import is_parquet
from agoal_sql._sources.opening import is_path
from agoal_sql._sources.source import Source
from agoal_sql._value_type import value_type


@dataclass
class OtherRows:
    run: Run
    source: Source
    columns: Columns
    # Kept, so that SQL can still be written once the source is closed.
    _matched: dict[str, Column] = field(default_factory=dict)
    _written: dict[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run, source: Source, reading: ReadOptions) -> "OtherRows":
        source, types = source.expecting(mined_types(run))
        columns = build_columns(source.name, types, {}, reading.missing, source.engine.dialect)
        return cls(run, source, columns)

    @property
    def engine(self) -> DuckEngine:
        return cast(DuckEngine, self.source.engine)

    @property
    def scope(self) -> Scope:
        return Scope(self.engine, self.source.relation, self.columns)

    def column(self, name: str) -> Column:
        """This table's column for one of the run's, with the run's missing values."""
        if name not in self._matched:
            self._matched[name] = self._match(name)
        return self._matched[name]

    def written_column(self, expression: str, option: str) -> Column:
        if expression not in self._written:
            self._written[expression] = self.scope.written_column(expression, option)
        return self._written[expression]

    def _match(self, name: str) -> Column:
        record = next(record for record in self.run.columns if record.name == name)
        if record.expression:
            return self.written_column(name, "The run's --conclusion")
        try:
            found = self.columns.find(name)
        except InputError as error:
            raise InputError(f"{self.run.title} needs a column. {error}") from None
        mined = column_type(record.type)
        compared = compared_as(self.engine, self.source.relation, found, mined)
        if compared is None:
            raise InputError(
                f'"{found.name}" is {found.type.name} in {self.source.name}, but was {record.type} '
                f"in {self.run.title.lower()}. {_how_to_convert(found.type, mined)}"
            )
        missing = (*found.spec.missing, *record.missing)
        spec = replace(found.spec, missing=missing, special=tuple(record.special))
        return replace(found, type=compared, is_cast=compared != found.type, spec=spec)


@value_type
class InDialect:
    """The other rows' columns, for SQL that is exported."""

    other: OtherRows
    dialect: Dialect

    def column(self, name: str) -> Column:
        return replace(self.other.column(name), dialect=self.dialect)

    def written_column(self, expression: str, option: str) -> Column:
        return replace(self.other.written_column(expression, option), dialect=self.dialect)


def mined_types(run: Run) -> dict[str, str]:
    """Of the columns that a run uses. An older run may call one of them skipped."""
    in_rules = {condition.attribute for condition in run.conditions}
    return {c.name: c.type for c in run.columns if c.role != "skipped" or c.name in in_rules}


def as_before(reading: ReadOptions, run: Run, source: object) -> ReadOptions:
    """A new file is read as the mined one was, unless the options say otherwise."""
    if not is_path(source) or is_parquet(os.fspath(source)):
        return reading
    own, known = run.in_dialect(), defaultdict[str, list[str]](list)
    for record in (*run.conditions, *run.definitions):
        condition = own.condition(record)
        known[record.attribute.casefold()] += map(
            condition.column.type.show, condition.named_values
        )
    has_marks = reading.decimal or reading.thousands
    earlier = {
        name: getattr(reading, name) or getattr(run.source_options, name)
        for name in REMEMBERED_READING
        if not (has_marks and name in ("decimal", "thousands"))
    }
    return replace(reading, known_values=known, conventions=run.conventions, **earlier)


def _how_to_convert(found: ColumnType, mined: ColumnType) -> str:
    if found.family == mined.family and not (found.is_time_of_day or mined.is_time_of_day):
        return "Only one of them has a time zone. Convert it in a view, with AT TIME ZONE."
    return (
        "Convert it in a view or in the frame; for a text file, follow any warning on how it was "
        "read, or use --type."
    )
