"""CSV and JSON. DuckDB writes them, so rows never pass through Python."""

import pyarrow as pa

from agoal_sql._engine.connect import Resources, open_memory
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._model.types import column_type
from agoal_sql._output.destination import Output, drafted
from agoal_sql._reporter import Reporter


def export_rows(engine: DuckEngine, relation: str, format: str, output: Output | None) -> None:
    columns = [
        (name, _heading(name) if format == "csv" else name, column_type(type_name).family)
        for name, type_name in engine.columns(relation).items()
    ]
    with drafted(output) as draft:
        engine.execute(
            "export/copy", relation=relation, columns=columns, format=format, path=str(draft)
        )


def export_table(table: pa.Table, format: str, output: Output | None) -> None:
    with open_memory(Reporter(), Resources()) as engine:
        export_rows(engine, engine.send(table), format, output)


def _heading(name: str) -> str:
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
