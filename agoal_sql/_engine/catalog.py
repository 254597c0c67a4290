"""Finds tables and views in a DuckDB database by the names that people type."""

from collections.abc import Sequence

from agoal_sql._engine.dialect import dialect
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError, UsageError
from agoal_sql._text import listed, suggestion
from agoal_sql._value_type import value_type

STORE_SCHEMA = "agoal_store"
# A view is this program's own only while it carries a comment that starts so.
OWN_COMMENT = "Made by agoal-sql"


@value_type
class Table:
    database: str
    schema: str
    name: str
    is_view: bool
    comment: str | None
    is_current_database: bool
    is_current_schema: bool

    @property
    def sql(self) -> str:
        return dialect().qualified(self.database, self.schema, self.name)

    @property
    def label(self) -> str:
        """The name that results record."""
        schema = [] if self.schema == "main" else [self.schema]
        database = [] if self.is_current_database or self.database == "temp" else [self.database]
        return ".".join([*database, *schema, self.name])

    @property
    def needs_database_name(self) -> bool:
        """DuckDB finds a two-part name ambiguous where the schema is named like the database."""
        return not self.is_current_database or self.schema.casefold() == self.database.casefold()

    @property
    def sql_in_views(self) -> str:
        """Without the database's name, so that a view survives a renamed file."""
        if self.needs_database_name:
            return str(dialect().macros("session/statements").table_by_name(self.sql))
        return dialect().qualified(self.schema, self.name)

    @property
    def is_own(self) -> bool:
        return self.schema == STORE_SCHEMA or (self.comment or "").startswith(OWN_COMMENT)

    def is_called(self, name: str) -> bool:
        parts = (self.database, self.schema, self.name)
        tails = [parts[1:], parts, (self.database, self.name)]
        spellings = [self.label, *map(".".join, tails), *(dialect().qualified(*t) for t in tails)]
        return name.casefold() in map(str.casefold, spellings)


def list_tables(engine: DuckEngine) -> list[Table]:
    return [Table(*row) for row in engine.rows("session/tables")]


def name_table(engine: DuckEngine, name: str, option: str) -> tuple[Table, bool]:
    """For a table or view to be written: which it is, and whether it exists.

    A name with a point in it is SCHEMA.NAME only if there is such a schema.
    """
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise UsageError(f"{option} must be a name such as customers, not {name!r}.")
    schemas = engine.rows("session/schemas")
    database, schema = schemas[0]
    prefix, _, rest = name.partition(".")
    for _, candidate in schemas:
        if rest.strip() and candidate.casefold() == prefix.casefold():
            schema, name = candidate, rest
    place = (database, schema, name.casefold())
    found = [t for t in list_tables(engine) if (t.database, t.schema, t.name.casefold()) == place]
    table = found[0] if found else Table(database, schema, name, False, None, True, False)
    return table, bool(found)


def find_table(tables: Sequence[Table], wanted: str | None, place: str) -> Table:
    """The table or view called `wanted`; with no name, the only one that the user has."""
    users = [table for table in tables if not table.is_own]
    labels = [table.label for table in users]
    if wanted is None:
        if len(users) == 1:
            return users[0]
        if not users:
            raise InputError(f"There is no table in {place}. Add one with: agoal-sql load FILE DB")
        raise InputError(f"Choose a table of {place} with --table: {listed(labels, 20)}.")
    folded = wanted.casefold()
    matches = [t for t in tables if t.is_called(wanted)] or [
        t for t in users if folded in (t.name.casefold(), f'"{t.name.casefold()}"')
    ]
    if not matches:
        raise InputError(f'No table "{wanted}" in {place}. {suggestion(wanted, labels, "table")}')
    if len(matches) > 1 and not matches[0].is_current_schema:
        raise InputError(f'"{wanted}" could be {listed(t.label for t in matches)}. Name one.')
    # As in SQL, a temporary table hides a stored one of the same name.
    return next((t for t in matches if t.database == "temp"), matches[0])
