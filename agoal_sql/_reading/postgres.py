"""Reads a table of a PostgreSQL server."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from agoal_sql._engine.catalog import Table
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.adbc import OtherDatabase, cause_of, import_extra
from agoal_sql._reading.addresses import PostgresAddress, malformed_url
from agoal_sql._reading.convert import FileRows
from agoal_sql._reading.numbers import MAX_DIGITS
from agoal_sql._text import listed

_SECONDS_TO_CONNECT = 15
_FAST_DECIMAL_DIGITS = 18
_NATIVE = ("bool", "int2", "int4", "int8", "float4", "float8", "text", "bytea")
# These travel as text, as the driver has no infinite dates and no exact numbers.
_TYPES_OF_TEXT = {
    "date": "DATE",
    "time": "TIME",
    "timetz": "TIME",
    "timestamp": "TIMESTAMP",
    "timestamptz": "TIMESTAMPTZ",
}
_NOTES = {
    "interval": "Read the durations in {} as numbers of seconds.",
    "timetz": "Read the times of day in {} in UTC.",
}
# By a piece of the server's or the driver's complaint. The first that fits counts.
_WAYS_TO_CONNECT = {
    "no password supplied": "Put the password in the URL, in PGPASSWORD or in ~/.pgpass.",
    "authentication failed": "Check the user's name and the password.",
    "does not exist": "Check the names of the database and the user.",
    "pg_hba.conf": "Ask its administrator to let this user in from this machine.",
    "SSL": "Check the URL's sslmode.",
    "": "Check that the server is running, and that the host and the port are right.",
}


class _Column(NamedTuple):
    name: str
    type: str  # PostgreSQL's name for it. Of a domain, that of the type beneath.

    @property
    def is_native(self) -> bool:
        return self.type in _NATIVE


class PostgresServer(OtherDatabase):
    def __init__(self, engine: DuckEngine, address: PostgresAddress) -> None:
        self._address = address
        super().__init__(engine, address.shown)
        self._rows("sources/postgres_settings")

    def column_names(self, table: Table) -> list[str]:
        return [column.name for column in self._columns(table)]

    def fetch(
        self, table: Table, names: Sequence[str], options: ReadOptions, like: Mapping[str, str]
    ) -> FileRows:
        columns = [column for column in self._columns(table) if column.name in names]
        stored = self._stream("sources/postgres_rows", table=table, columns=columns)
        # Two names that differ only in letter case have been set apart.
        kinds = dict(zip(self.engine.columns(stored), (c.type for c in columns), strict=True))
        types = {name: _TYPES_OF_TEXT[k] for name, k in kinds.items() if k in _TYPES_OF_TEXT}
        numeric = [name for name, kind in kinds.items() if kind in ("numeric", "money")]
        types |= self._number_types(stored, numeric)
        for kind, note in _NOTES.items():
            if changed := [name for name in kinds if kinds[name] == kind]:
                self.engine.reporter.note(note.format(listed(changed)))
        relation = stored
        if types:
            relation = self.engine.keep("sources/postgres_typed", relation=stored, types=types)
            self.engine.drop(stored)
        return FileRows(self._overridden(relation, options, like))

    def _connect(self) -> Any:
        driver = import_extra("adbc_driver_postgresql.dbapi", "databases", "PostgreSQL")
        uri = self._address.uri
        if "connect_timeout=" not in uri and "PGCONNECT_TIMEOUT" not in os.environ:
            uri += f"{'&' if '?' in uri else '?'}connect_timeout={_SECONDS_TO_CONNECT}"
        try:
            return driver.connect(uri)
        except driver.Error as error:
            cause = cause_of(error)  # The refusal is raised outside, so that it does not keep this.
        if "URI" in cause or "percent-encoded" in cause:  # These quote the URL.
            raise malformed_url()
        advice = next(advice for sign, advice in _WAYS_TO_CONNECT.items() if sign in cause)
        raise DatabaseError(f"Cannot connect to {self.place}. {advice} ({cause})")

    def _tables(self) -> list[Table]:
        return [
            Table(database, schema, name, is_view, None, True, is_visible)
            for database, schema, name, is_view, is_visible in self._rows("sources/postgres_tables")
        ]

    def _advice(self, cause: str) -> str:
        if "permission denied" in cause:
            return "Ask for the right to SELECT, or choose the columns that you may read."
        return "If the connection was lost, try again. If it is a view, check its query."

    def _columns(self, table: Table) -> list[_Column]:
        rows = self._rows("sources/postgres_columns", table.schema, table.name)
        return [_Column(*row) for row in rows]

    def _number_types(self, stored: str, names: Sequence[str]) -> dict[str, str]:
        """A numeric need not declare its digits, so its values decide."""
        if not names:
            return {}
        [sizes] = self.engine.rows("sources/numeric_digits", relation=stored, names=names)
        types = {}
        for name, (whole_digits, decimals, is_finite) in zip(names, sizes, strict=True):
            digits = whole_digits + decimals
            width = _FAST_DECIMAL_DIGITS if digits <= _FAST_DECIMAL_DIGITS else MAX_DIGITS
            fits = is_finite and digits <= MAX_DIGITS
            types[name] = f"DECIMAL({width},{decimals})" if fits else "DOUBLE"
        if rounded := [name for name in names if types[name] == "DOUBLE"]:
            self.engine.reporter.warn(
                f"Rounded {listed(rounded)} to about 15 digits, as no exact type holds infinity or "
                f"more than {MAX_DIGITS} digits. To choose the rounding, do it in a view."
            )
        return types
