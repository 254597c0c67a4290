"""Reads a data file, whatever its format. The steps are in the order that they run."""

import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading import locate
from agoal_sql._reading.archives import is_archive, unpack_table
from agoal_sql._reading.arff import arff_cells, is_arff
from agoal_sql._reading.cells import Cells, ReadContext
from agoal_sql._reading.convert import FileRows, convert
from agoal_sql._reading.delimited import DelimitedFile, is_parse_error
from agoal_sql._reading.encoding import open_text
from agoal_sql._reading.excel import sheet_cells
from agoal_sql._reading.json_lines import json_cells
from agoal_sql._reading.overrides import LAYOUT_FLAGS, refuse_flags, with_overrides
from agoal_sql._reading.parquet import parquet_rows
from agoal_sql._reading.several import OnceForAllFiles, stacked
from agoal_sql._reading.survey import survey

_USELESS_FLAGS = {
    "delimited": ("--sheet",),
    "json": ("--sheet", *LAYOUT_FLAGS),
    "excel": ("--delimiter", "--encoding"),
}


class _File(NamedTuple):
    path: Path
    # For messages. It differs from the path where the file came out of an archive.
    name: str
    format: str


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
        scratch = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="agoal-sql-")))
        files = [
            _unpacked(path, found.format, scratch / str(n), engine)
            for n, path in enumerate(found.paths)
        ]
        if len({file.format for file in files}) > 1:
            raise InputError(
                f"{name} has tables of different formats. Choose one kind with a glob."
            )
        if files[0].format == "parquet":
            stored, with_ids = parquet_rows(engine, _with_paths(found, files, scratch), name)
            relation = with_overrides(engine, stored, options, like, name)
            rows = FileRows(relation, with_ids=with_ids if relation == stored else None)
        elif files[0].format == "statistics":
            if len(files) > 1:
                raise InputError(
                    f"{name} is several files, whose labels may differ. Load them one at a time, "
                    "with --append."
                )
            from agoal_sql._reading.statistics import statistics_rows  # It is slow to import.

            rows = statistics_rows(engine, files[0].path, files[0].name, options, like)
        else:
            refuse_flags(options, _USELESS_FLAGS[files[0].format], name)
            rows = _typed_rows(engine, found, files, name, options, like, scratch)
        engine.reporter.step(f"Loading {name}")
        yield rows


def _unpacked(path: Path, file_format: str, folder: Path, engine: DuckEngine) -> _File:
    """The file itself, unless it is a zip archive."""
    if not is_archive(path):
        return _File(path, str(path), "excel" if file_format == "zip" else file_format)
    engine.reporter.step(f"Unpacking {path}")
    table, member = unpack_table(path, folder)
    name = f"{path}/{member}"
    try:
        return _File(table, name, locate.locate(str(table)).format)
    except InputError as error:
        raise InputError(str(error).replace(str(table), name)) from error


def _with_paths(found: locate.Located, files: Sequence[_File], scratch: Path) -> locate.Located:
    paths = [file.path for file in files]
    return found if paths == found.paths else locate.Located(paths, files[0].format, scratch)


def _typed_rows(
    engine: DuckEngine,
    found: locate.Located,
    files: Sequence[_File],
    name: str,
    options: ReadOptions,
    like: Mapping[str, str],
    scratch: Path,
) -> FileRows:
    known_names = {column.casefold() for column in like}
    reporter = OnceForAllFiles(engine.reporter, [file.name for file in files])
    parts = [
        _opened(file, ReadContext(engine, reporter, options, known_names, scratch / f"{n}.txt"))
        for n, file in enumerate(files)
    ]
    delimited = [part for part in parts if isinstance(part, DelimitedFile)]

    def attempt() -> FileRows:
        each = [part.cells() if isinstance(part, DelimitedFile) else part for part in parts]
        cells = stacked(engine, each, found, name)
        surveyed = survey(engine, cells, options)
        if surveyed.suggests_strays and sum(file.find_body() for file in delimited):
            return attempt()
        return convert(engine, cells, surveyed, options, like)

    try:
        return attempt()
    except DatabaseError as error:
        if not is_parse_error(error):
            raise
        for file in delimited:
            file.mend()
    return attempt()


def _opened(file: _File, context: ReadContext) -> Cells | DelimitedFile:
    if file.format == "excel":
        return sheet_cells(context, file.path, file.name)
    text = open_text(file.path, file.name, context.options.encoding, context.reporter)
    if file.format == "json":
        return json_cells(context, text)
    if is_arff(text):
        refuse_flags(context.options, LAYOUT_FLAGS, file.name)
        return arff_cells(context, text)
    return DelimitedFile(context, text)
