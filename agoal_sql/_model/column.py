"""A source column, as every later stage sees it."""

import math
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from agoal_sql._engine.dialect import Dialect, dialect
from agoal_sql._errors import InputError
from agoal_sql._model.column_spec import ColumnSpec, mistake
from agoal_sql._model.types import ColumnType, Key, column_type
from agoal_sql._text import find_name
from agoal_sql._value_type import value_type


@value_type(eq=False)
class Column:
    name: str
    type: ColumnType
    spec: ColumnSpec
    dialect: Dialect
    position: int
    # For a column that the user wrote as SQL and that the table does not have.
    expression: str | None = None
    # Whether the table has it in another type, and it is cast to this one.
    is_cast: bool = False

    @property
    def alias(self) -> str:
        """Its name inside a scope. A column, its cast form and written SQL never share one."""
        if self.expression:
            return f"written_{zlib.crc32(self.expression.encode()):08x}"
        return f"cast_{self.position}" if self.is_cast else f"c{self.position}"

    def sorts_nan_last(self, x: str) -> bool:
        """Whether an upper end keeps NaN out of a test on `x`, which is quicker than `isnan`.

        It does in a scope. On a Parquet file, DuckDB can forget that NaN is above every number.
        """
        return self.type.family == "float" and x == self.alias

    @property
    def source_sql(self) -> str:
        sql = self.expression or self.dialect.identifier(self.name)
        return str(self.sql.converted(sql, self.type.name)) if self.is_cast else sql

    @cached_property
    def portable(self) -> "Column":
        """The column in DuckDB's dialect, which is what results are stored in."""
        return self if self.dialect is dialect() else replace(self, dialect=dialect())

    @property
    def sql(self) -> Any:
        return self.dialect.macros("columns/predicates")

    @cached_property
    def code_prefix(self) -> str:
        if self.spec.short_name:
            return self.spec.short_name
        prefix = re.sub(r"\W+", "_", self.name).strip("_").upper() or f"C{self.position}"
        return f"{prefix}_" if prefix[-1].isdigit() else prefix

    @cached_property
    def missing(self) -> list[Key]:
        keys = []
        for text in self.spec.missing:
            with suppress(ValueError):  # A number column cannot hold "n/a".
                keys.append(self.type.parse(text))
        return keys

    @cached_property
    def special(self) -> list[Key]:
        keys = self._described("special", self.spec.special)
        return [key for key in dict.fromkeys(keys) if key not in self.missing]

    @property
    def off_scale(self) -> list[Key]:
        """The values that no interval holds: those declared missing, and the special ones."""
        return [*self.missing, *self.special]

    def with_special_as_missing(self) -> "Column":
        spec = replace(self.spec, missing=(*self.spec.missing, *self.spec.special), special=())
        return replace(self, spec=spec)

    @cached_property
    def cuts(self) -> list[Key]:
        cuts = self._described("cuts", self.spec.cuts or ())
        if any(low >= high for low, high in pairwise(cuts)):
            raise mistake(self.name, "cuts", "must rise from left to right.")
        return cuts

    @cached_property
    def listed_values(self) -> list[Key]:
        values = self._described("values", self.spec.values or ())
        if len({*values, *self.missing}) < len(values) + len({*self.missing}):
            raise mistake(self.name, "values", "repeats a value, or lists a missing one.")
        return values

    def literal(self, key: Key) -> str:
        return self.type.literal(key, self.dialect)

    def is_missing(self, x: str) -> str:
        return str(self.sql.is_missing(x, *self._missing_kinds()))

    def is_present(self, x: str) -> str:
        return str(self.sql.is_present(x, *self._missing_kinds()))

    def is_on_scale(self, x: str) -> str:
        """SQL for a value that is present, and not special."""
        left_out = [self.literal(key) for key in self.off_scale]
        if self.sorts_nan_last(x):
            return str(self.sql.interval(x, None, self.literal(math.inf), True, False, left_out))
        return str(self.sql.is_present(x, self.type.family == "float", left_out))

    def is_off_scale(self, x: str) -> str:
        left_out = [self.literal(key) for key in self.off_scale]
        return str(self.sql.is_missing(x, self.type.family == "float", left_out))

    @property
    def key_sql(self) -> str:
        """The key of a row in scope, missing or not."""
        return self.type.sortable(self.alias, self.dialect)

    @property
    def cleaned_sql(self) -> str:
        """The key of a row in scope, or NULL where it is missing."""
        if not any(self._missing_kinds()):
            return self.key_sql
        return str(
            self.sql.first_of([(self.is_missing(self.alias), self.sql.null())], self.key_sql)
        )

    def _missing_kinds(self) -> tuple[bool, list[str]]:
        return self.type.family == "float", [self.literal(key) for key in self.missing]

    def _described(self, key: str, texts: Sequence[str]) -> list[Key]:
        keys = []
        for text in texts:
            try:
                keys.append(self.type.parse(text))
            except ValueError:
                form = "21:30:00" if self.type.is_time_of_day else "2024-01-31"
                hint = f" Write it like {form}." if self.type.family == "moment" else ""
                problem = f'has "{text}", which is no value of type {self.type.name}.{hint}'
                raise mistake(self.name, key, problem) from None
        return keys


@value_type
class Columns:
    """A table's columns, found by name in any letter case."""

    table: str
    all: list[Column]

    def find(self, name: str) -> Column:
        names = [column.name for column in self.all]
        return self.all[names.index(find_name(str(name), names, "column", self.table))]

    def find_each(self, entries: Sequence[str]) -> list[Column]:
        """An entry is one name, or several with commas between them."""
        whole = {column.name.casefold() for column in self.all}
        found = [
            self.find(name)
            for entry in map(str, entries)
            for name in ([entry] if entry.casefold() in whole else entry.split(","))
        ]
        return list(dict.fromkeys(found))


def build_columns(
    table: str,
    types: dict[str, str],
    specs: dict[str, ColumnSpec],
    missing: Sequence[str | float],
    dialect: Dialect,
) -> Columns:
    described: dict[str, ColumnSpec] = {}
    for key, spec in specs.items():
        try:
            name = find_name(key, list(types), "column", table)
        except InputError as error:
            raise InputError(f"In the description, columns.{key}: {error}") from None
        if name in described:
            raise InputError(f'In the description, columns.{key} describes "{name}" again.')
        described[name] = spec
    columns = []
    for position, (name, type_name) in enumerate(types.items()):
        spec = described.get(name, ColumnSpec())
        spec = replace(spec, missing=tuple(dict.fromkeys([*spec.missing, *map(str, missing)])))
        column = Column(name, column_type(type_name), spec, dialect, position)
        if spec.is_binned and spec.role != "ignore" and not column.type.is_ordered:
            raise mistake(
                name,
                "cuts" if spec.cuts else "bins" if spec.bins else "role",
                f"needs numbers or dates, but the column is {column.type.name}. Load the file "
                "with --missing for the cells that are not numbers, or make it categorical.",
            )
        _check_special(column)
        columns.append(column)
    return Columns(table, columns)


def _check_special(column: Column) -> None:
    for text in column.spec.special:
        if column._described("special", [text])[0] in column.missing:
            raise mistake(
                column.name,
                "special",
                f'has "{text}", which is also declared missing. Keep it in one of the two places.',
            )
