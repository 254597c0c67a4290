"""The store's schema and result views: what is there, and what this program may write."""

from collections.abc import Iterable, Mapping

from agoal_sql._engine.catalog import OWN_COMMENT, STORE_SCHEMA, Table, list_tables
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._store.migrations import FORMAT_VERSION, migrate
from agoal_sql._store.result_views import RESERVED_VIEWS, RESULT_VIEWS, result_view_queries

_ELSEWHERE = "or save elsewhere with --into OTHER.duckdb, or not at all with --no-save."


class Store:
    """The store of the engine's current database, which need not exist yet."""

    def __init__(self, engine: DuckEngine, place: str) -> None:
        self.engine, self.place = engine, place
        [(self.database, self._is_read_only, self._has_schema)] = engine.rows("store/state")
        self.tables = list_tables(engine)
        tables = [table for table in self.tables if table.is_current_database]
        self._main = {t.name.lower(): t for t in tables if t.schema == "main"}
        self.run_tables = _run_tables(tables)
        has_meta = any((t.schema, t.name) == (STORE_SCHEMA, "meta") for t in tables)
        self.version = 0  # Where there is no store.
        if has_meta and "format_version" in engine.columns(meta := self._in_store("meta")):
            [(self.version,)] = engine.rows("store/version", meta=meta)

    @property
    def exists(self) -> bool:
        return bool(self.version)

    def check_readable(self) -> None:
        self._check_name()
        if self.exists and self.version > FORMAT_VERSION:
            raise DatabaseError(
                f"The results in {self.place} have format {self.version}, from a newer agoal-sql; "
                f"this one reads format {FORMAT_VERSION}. Upgrade agoal-sql, {_ELSEWHERE}"
            )

    def check_writable(self) -> None:
        """Called before the work starts, so that a refusal costs nothing."""
        if self._is_read_only:
            raise DatabaseError(f"{self.place} is read-only. Open it for writing, {_ELSEWHERE}")
        self.check_readable()
        if self._has_schema and not self.exists:
            raise InputError(
                f"{self.place} has a schema {STORE_SCHEMA} that agoal-sql did not make. Rename "
                f"it, {_ELSEWHERE}"
            )
        for name in RESERVED_VIEWS:
            self.check_own(name)

    def check_own(self, name: str) -> None:
        if (found := self.find(name)) and not found.is_own:
            raise InputError(
                f'{self.place} has a {"view" if found.is_view else "table"} "{found.name}" that '
                f"agoal-sql did not make, and will not replace. Rename it, {_ELSEWHERE}"
            )

    def find(self, name: str) -> Table | None:
        """A table or view of the main schema, as it was when the store was opened."""
        return self._main.get(name.lower())

    def has_label(self, label: str) -> bool:
        """Whether a table or view goes by this name in results."""
        return any(table.label.casefold() == label.casefold() for table in self.tables)

    def bring_up_to_date(self) -> None:
        """Call it inside a transaction, before writing. It makes the store if there is none."""
        is_outdated = self.version < FORMAT_VERSION
        if is_outdated:
            migrate(self.engine, self.version)
            self.version = FORMAT_VERSION
            self.run_tables = _run_tables(list_tables(self.engine))
        stale = [
            name
            for name in RESULT_VIEWS
            if (found := self.find(name)) is None or (is_outdated and found.comment == OWN_COMMENT)
        ]
        for name in RESULT_VIEWS:
            if (found := self.find(name)) and not found.is_own:
                self.engine.reporter.note(
                    f'"{found.name}" is your own, so it was left alone. Rename it to get the view.'
                )
        queries = result_view_queries() if stale else {}
        self.replace_views({name: queries[name] for name in stale}, OWN_COMMENT)

    def replace_views(
        self, queries: Mapping[str, str], comment: str, dropped: Iterable[str] = ()
    ) -> None:
        views = {self.in_main(name): query for name, query in queries.items()}
        drops = [self.in_main(name) for name in dropped]
        if views or drops:
            self.engine.execute("views/replace", views=views, dropped=drops, comment=comment)

    def in_main(self, name: str) -> str:
        return self.engine.dialect.qualified(self.database, "main", name)

    def _in_store(self, name: str) -> str:
        return self.engine.dialect.qualified(self.database, STORE_SCHEMA, name)

    def _check_name(self) -> None:
        if self.database.lower() == STORE_SCHEMA:
            raise InputError(
                f"DuckDB cannot tell the database {self.place} from the schema {STORE_SCHEMA} that "
                f"results go in. Rename the file, {_ELSEWHERE}"
            )


def _run_tables(tables: Iterable[Table]) -> list[str]:
    """The store's tables that hold rows of runs."""
    in_store = (t.name for t in tables if t.is_current_database and t.schema == STORE_SCHEMA)
    return [name for name in in_store if name != "meta"]
