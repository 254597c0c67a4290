"""An open source: its rows in an engine, and where its results go."""

from collections.abc import Mapping
from dataclasses import field, replace
from typing import Any

from agoal_sql._engine.base import Engine
from agoal_sql._engine.catalog import Table
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._model.types import column_type
from agoal_sql._store.store import Store
from agoal_sql._value_type import value_type


@value_type
class Source:
    engine: Engine
    relation: str
    name: str
    sql_name: list[str]  # The parts of its name in exported SQL.
    # Where the source is a table or view of a DuckDB database.
    table: Table | None = None
    # Whether `relation` is a stored table, which is cheap to scan and has row ids.
    is_stored: bool = False
    # Of Parquet files: `relation` with a column `rowid`.
    with_ids: str | None = None
    # Where earlier runs are found, and where this one is saved if `saves`.
    store: Store | None = None
    saves: bool = False
    retyping: dict[str, Any] | None = None
    # The marks in numbers and the date order that a text file proved to have.
    conventions: Mapping[str, str] = field(default_factory=dict)
    # By column, what the source itself says of it. The user's description overrides it.
    hints: Mapping[str, ColumnSpec] = field(default_factory=dict)
    # The columns of another database's table that are not in use, and so not in `relation`.
    unfetched: tuple[str, ...] = ()

    def expecting(self, expected: Mapping[str, str]) -> tuple["Source", dict[str, str]]:
        """With its columns' types. An empty column's type is chance, so it takes the expected."""
        types = self.engine.columns(self.relation)
        wanted = {name.casefold(): column_type(type_name) for name, type_name in expected.items()}
        odd = {
            name: other.name
            for name, own in types.items()
            if (other := wanted.get(name.casefold())) and not column_type(own).is_like(other)
        }
        if not odd:
            return self, types
        [filled] = self.engine.rows("profile/filled", relation=self.relation, names=list(odd))
        empty = {name: odd[name] for name, count in zip(odd, filled, strict=True) if not count}
        if not empty:
            return self, types
        retyping = {"names": list(types), "empty": empty}
        retyped = replace(self, retyping=retyping, is_stored=False, with_ids=None)
        return replace(retyped, relation=retyped.typed(self.relation)), types | empty

    def typed(self, table: str) -> str:
        """Another name for the same table, with the types that `expecting` gave."""
        if self.retyping is None:
            return table
        return self.engine.dialect.render("columns/retyped", relation=table, **self.retyping)
