"""`load`: a file becomes a table."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

from agoal_sql._engine.connect import Resources, open_database
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reading.files import default_table_name, read_file
from agoal_sql._reporter import Reporter


@dataclass(frozen=True)
class Loaded:
    table: str
    rows: int
    columns: dict[str, str]


def load(
    file: Any,
    db: Any,
    *,
    table: str | None = None,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Loaded:
    name = table or default_table_name(os.fspath(file))
    with (
        Reporter(quiet=quiet) as reporter,
        open_database(Path(db), reporter, Resources(), write=True, create=True) as engine,
    ):
        rows = read_file(engine, os.fspath(file), ReadOptions(**reading))
        engine.execute("read/create_table", table=engine.dialect.identifier(name), relation=rows)
        return Loaded(name, engine.rows("read/count", relation=rows)[0][0], engine.columns(rows))
