"""Reads a table of a SQLite file, where each cell has a type of its own."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from agoal_sql._engine.catalog import Table
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.adbc import OtherDatabase, import_extra
from agoal_sql._reading.cells import Cells
from agoal_sql._reading.column_types import family, wanted_types
from agoal_sql._reading.convert import FileRows, convert
from agoal_sql._reading.overrides import LAYOUT_FLAGS, refuse_flags
from agoal_sql._reading.survey import survey
from agoal_sql._text import listed


class _Column(NamedTuple):
    name: str
    # How it is fetched: boolean, integer, real, blob, text, or mixed, which is fetched as text.
    form: str

    @property
    def is_text(self) -> bool:
        return self.form in ("text", "mixed")


class SqliteFile(OtherDatabase):
    def __init__(self, engine: DuckEngine, path: Path) -> None:
        self._path = path
        super().__init__(engine, str(path))

    def column_names(self, table: Table) -> list[str]:
        return list(self._declared_types(table))

    def fetch(
        self, table: Table, names: Sequence[str], options: ReadOptions, like: Mapping[str, str]
    ) -> FileRows:
        """Text gets its type as in a CSV file, as SQLite keeps dates so, and often numbers."""
        refuse_flags(options, ("--sheet", "--encoding", *LAYOUT_FLAGS), self.place)
        columns = self._columns(table, names, wanted_types(names, options, like, self.place))
        stored = self._stream(
            "sources/sqlite_rows", skipped_rows=1, table=table.name, columns=columns
        )
        texts = [column for column in columns if column.is_text]
        typed = self._typed(stored, texts, options, like) if texts else None
        relation = self.engine.keep(
            "sources/sqlite_typed", stored=stored, typed=typed and typed.relation, columns=columns
        )
        self.engine.drop(stored)
        types = self.engine.columns(relation)
        guessed = [c.name for c in texts if c.form == "text" and c.name not in options.types]
        if numbers := [name for name in guessed if family(types[name]) == "number"]:
            self.engine.reporter.note(
                f"Read the text in {listed(numbers)} as numbers (--type COLUMN=text)."
            )
        declared = ReadOptions(missing=options.missing)
        return FileRows(
            self._overridden(relation, declared, {}), typed.conventions if typed else {}
        )

    def _connect(self) -> Any:
        driver = import_extra("adbc_driver_sqlite.dbapi", "databases", "a SQLite file")
        try:
            return driver.connect(f"{self._path.resolve().as_uri()}?mode=ro")
        except driver.Error as error:
            raise self._refusal(error) from error

    def _tables(self) -> list[Table]:
        return [
            Table(self._path.stem, "main", name, bool(is_view), None, True, True)
            for name, is_view in self._rows("sources/sqlite_tables")
        ]

    def _advice(self, cause: str) -> str:
        if "locked" in cause:
            return "Another program is writing to it. Try again when that has finished."
        if "UTF" in cause:
            return "It has text that is not UTF-8. Mend it, or leave its column out with --exclude."
        if "not a database" in cause or "malformed" in cause:
            return "It is a damaged SQLite file, and not a DuckDB database. Get a new copy."
        return "If it is a view, check its query. Otherwise, try a copy of the file."

    def _declared_types(self, table: Table) -> dict[str, str]:
        return dict(self._rows("sources/sqlite_columns", table.name))

    def _columns(
        self, table: Table, names: Sequence[str], wanted: Mapping[str, str]
    ) -> list[_Column]:
        """Looks at every cell, as the driver would go by the first rows."""
        declared = self._declared_types(table)
        [found] = self._rows("sources/sqlite_kinds", table=table.name, names=names)
        forms = (
            _form(set(kinds.split(",")) - {"null", ""}, declared[name].upper())
            for name, kinds in zip(names, found, strict=True)
        )
        return [
            _Column(name, "mixed" if name in wanted else form)
            for name, form in zip(names, forms, strict=True)
        ]

    def _typed(
        self, stored: str, texts: Sequence[_Column], options: ReadOptions, like: Mapping[str, str]
    ) -> FileRows:
        names = [column.name for column in texts]
        query = self.engine.dialect.render("sources/cells", relation=stored, names=names)
        cells = Cells(f"({query})", names, self.place, has_native_numbers=True)
        # A row without text may have other values, so it stays.
        found = survey(self.engine, cells, options)._replace(empty_rows=0)
        return convert(self.engine, cells, found, options, like)


def _form(kinds: set[str], declared: str) -> str:
    """`kinds` are those of the template `sources/sqlite_kinds`."""
    if kinds <= {"bit"} and declared.startswith("BOOL"):
        return "boolean"
    if kinds <= {"text"}:
        return "text"
    if kinds <= {"bit", "integer", "long"}:
        return "integer"
    if kinds <= {"bit", "integer", "real"}:
        return "real"
    return "blob" if kinds == {"blob"} else "mixed"
