"""Reads a data file, whatever its format. The steps are in the order that they run."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading import locate
from agoal_sql._reading.cells import ReadContext
from agoal_sql._reading.convert import FileRows, convert
from agoal_sql._reading.delimited import DelimitedFile, is_parse_error
from agoal_sql._reading.encoding import open_text
from agoal_sql._reading.excel import sheet_cells
from agoal_sql._reading.json_lines import json_cells
from agoal_sql._reading.overrides import overridden, refuse_flags
from agoal_sql._reading.parquet import parquet_rows
from agoal_sql._reading.several import OnceForAllFiles, stacked

_LINE_COUNTS = ("--header-rows", "--skip-rows", "--skip-footer")
_USELESS_FLAGS = {
    "delimited": ("--sheet",),
    "json": ("--sheet", "--delimiter", "--header", "--no-header", *_LINE_COUNTS),
    "excel": ("--delimiter", "--encoding"),
}


def is_data_file(name: str) -> bool:
    """A URL counts, so that it is refused as one."""
    by_name = locate.format_by_suffix(name) or locate.is_glob(name) or locate.is_url(name)
    return bool(by_name or (name and Path(name).is_dir()))


def is_parquet(name: str) -> bool:
    try:
        return locate.locate(name).format == "parquet"
    except InputError:
        return locate.format_by_suffix(name) == "parquet"


def default_table_name(name: str) -> str:
    """The file's name as a word that SQL needs no quotes for, as a rule."""
    path = Path(name)
    stem = path.name if path.name not in ("", "..") else path.resolve().name
    while locate.format_by_suffix(stem) and not path.is_dir():
        stem = Path(stem).stem
    if locate.is_glob(name):
        stem = re.split(r"[*?\[]", stem)[0] or locate.fixed_part(name).resolve().name
    return re.sub(r"\W+", "_", stem).strip("_") or "data"


def read_file(
    engine: DuckEngine, name: str, options: ReadOptions, *, like: Mapping[str, str] | None = None
) -> FileRows:
    """Clean, typed rows in file order.

    `like` has the types that columns had before: what was text is read as text again.
    """
    with streamed_file(engine, name, options, like or {}) as rows:
        if is_parquet(name):
            return rows
        return rows._replace(relation=engine.keep("session/rows", relation=rows.relation))


@contextmanager
def streamed_file(
    engine: DuckEngine, name: str, options: ReadOptions, like: Mapping[str, str]
) -> Iterator[FileRows]:
    """As `read_file`, but nothing is stored: each use of the SQL reads the file again."""
    found = locate.locate(name)
    engine.reporter.step(f"Reading {name}")
    with ExitStack() as cleanup:
        if engine.callers_transaction:
            # A first try that fails would abort it.
            cursor = cleanup.enter_context(engine.connection.cursor())
            engine = cleanup.enter_context(DuckEngine(cursor, engine.reporter))
        if found.format == "parquet":
            stored = parquet_rows(engine, found, name)
            rows = FileRows(overridden(engine, stored, options, like, name))
        else:
            refuse_flags(options, _USELESS_FLAGS[found.format], name)
            scratch = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="agoal-sql-"))
            rows = _typed_rows(engine, found, name, options, like, Path(scratch))
        engine.reporter.step(f"Loading {name}")
        yield rows


def _typed_rows(
    engine: DuckEngine,
    found: locate.Located,
    name: str,
    options: ReadOptions,
    like: Mapping[str, str],
    scratch: Path,
) -> FileRows:
    known_names = {column.casefold() for column in like}
    parts, delimited = [], []
    reporter = OnceForAllFiles(engine.reporter, found.paths)
    for number, path in enumerate(found.paths):
        context = ReadContext(engine, reporter, options, known_names, scratch / f"{number}.txt")
        if found.format == "excel":
            parts.append(sheet_cells(context, path))
            continue
        text = open_text(path, options.encoding, reporter)
        if found.format == "json":
            parts.append(json_cells(context, text))
        else:
            delimited.append(DelimitedFile(context, text))

    def attempt() -> FileRows:
        cells = stacked(engine, parts or [file.cells() for file in delimited], found, name)
        return convert(engine, cells, options, like)

    try:
        return attempt()
    except DatabaseError as error:
        if not is_parse_error(error):
            raise
        for file in delimited:
            file.mend()
    return attempt()
