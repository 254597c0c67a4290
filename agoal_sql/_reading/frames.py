"""Reads Arrow tables, data frames and DuckDB relations."""

from typing import Any

import pyarrow as pa

from agoal_sql._engine.duck import DuckEngine


def is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__")


def read_frame(engine: DuckEngine, source: Any) -> str:
    sent = engine.send(pa.table(source))
    kept = engine.keep("read/rows", relation=sent)
    engine.drop(sent)
    return kept
