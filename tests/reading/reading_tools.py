"""Reads a source as the commands do, and hands back plain Python values."""

from typing import NamedTuple

from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.files import read_file
from agoal_sql._reading.frames import is_frame, read_frame
from agoal_sql._reporter import Reporter


class Read(NamedTuple):
    types: dict[str, str]
    rows: list[tuple]
    notes: list[str]

    @property
    def said(self):
        return "\n".join(self.notes)

    def column(self, name):
        return [row[list(self.types).index(name)] for row in self.rows]


def read(source, like=None, **options):
    with open_memory(Reporter(quiet=True), Resources()) as engine:
        if is_frame(source):
            relation = read_frame(engine, source).relation
        else:
            relation = read_file(engine, str(source), ReadOptions(**options), like=like).relation
        # Through Arrow, as DuckDB 1.5 needs pytz to hand over a time with a zone.
        columns = engine.fetch("session/rows", relation=relation).columns
        rows = list(zip(*(column.to_pylist() for column in columns), strict=True))
        return Read(engine.columns(relation), rows, engine.reporter.notes)


def written(folder, content, name="data.csv"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def with_columns(folder, columns, delimiter=","):
    """A file with these cells, quoted. Shorter columns repeat, so that no cell is blank."""
    height = max(map(len, columns.values()))
    rows = [[cells[row % len(cells)] for cells in columns.values()] for row in range(height)]
    lines = (delimiter.join(f'"{cell}"' for cell in row) + "\n" for row in [list(columns), *rows])
    return written(folder, "".join(lines))
