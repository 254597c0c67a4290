"""NumPy to Arrow and back.

`pyarrow.array` and `to_numpy` import pandas wherever it is installed, which takes longer than
mining a small table. These go through the buffers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def to_arrow(values: NDArray[Any], present: Flags | None = None) -> pa.Array:
    data = _bitmap(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    validity = None if present is None else _bitmap(present)
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def texts_to_arrow(texts: Sequence[str | None]) -> pa.Array:
    encoded = [(text or "").encode() for text in texts]
    present = np.array([text is not None for text in texts], dtype=bool)
    return packed_texts(b"".join(encoded), np.cumsum([0, *map(len, encoded)]), present)


def packed_texts(data: bytes, offsets: Ints, present: Flags | None = None) -> pa.Array:
    """Text i is `data[offsets[i]:offsets[i + 1]]`, in UTF-8."""
    if len(data) >= 2**31:
        raise MemoryError("more text than an Arrow array holds")
    validity = None if present is None else _bitmap(present)
    buffers = [validity, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def table_of(columns: dict[str, Any]) -> pa.Table:
    """A table from Arrow arrays, NumPy arrays and lists of text."""
    arrays = [
        to_arrow(values)
        if isinstance(values, np.ndarray)
        else texts_to_arrow(values)
        if isinstance(values, list)
        else values
        for values in columns.values()
    ]
    return pa.Table.from_arrays(arrays, names=list(columns))


def column_of(values: Sequence[Any], kind: type) -> pa.Array:
    """From Python values of one kind: str, int, float or bool. None and NaN become null."""
    if kind is str:
        return texts_to_arrow(values)
    present = np.array([value is not None and value == value for value in values], dtype=bool)
    dtype = {int: np.int64, float: np.float64, bool: np.bool_}[kind]
    return to_arrow(np.array([value or 0 for value in values], dtype=dtype), present)


def repeated(value: Any, kind: type, count: int) -> pa.Array:
    return pa.repeat(column_of([value], kind)[0], count)


def lists_of(lengths: Sequence[int] | Ints, items: pa.Array) -> pa.Array:
    offsets = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)
    return pa.ListArray.from_arrays(to_arrow(offsets), items)


def sorted_by(table: pa.Table, name: str) -> pa.Table:
    """A stable sort, for rows that come in a few runs."""
    return rows_at(table, np.argsort(to_numpy(table[name]), kind="stable"))


def rows_at(table: pa.Table, positions: Ints) -> pa.Table:
    """As `take`, for a few runs of rows. It copies nothing, and imports no compute functions."""
    runs = np.split(positions, np.flatnonzero(np.diff(positions) != 1) + 1)
    slices = [table.slice(int(run[0]), len(run)) for run in runs if len(run)]
    return pa.concat_tables(slices or [table.slice(0, 0)])


def to_numpy(column: pa.ChunkedArray) -> NDArray[Any]:
    """A numeric column that has no nulls. DuckDB's 128-bit sums are read as 64-bit."""
    chunks = [_chunk_to_numpy(chunk) for chunk in column.chunks if len(chunk)]
    if not chunks:
        return np.empty(0, dtype=np.int64)
    return chunks[0] if len(chunks) == 1 else np.concatenate(chunks)


def sorted_distinct(values: NDArray[Any]) -> NDArray[Any]:
    """As `np.unique`, which spends 40 ms on importing masked arrays."""
    ordered = np.sort(values, axis=None)
    distinct: NDArray[Any] = ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
    return distinct


def _chunk_to_numpy(chunk: pa.Array) -> NDArray[Any]:
    if not pa.types.is_decimal128(chunk.type):
        return np.from_dlpack(chunk)
    halves = np.frombuffer(chunk.buffers()[1], dtype=np.int64)
    return halves[2 * chunk.offset : 2 * (chunk.offset + len(chunk)) : 2]


def _bitmap(flags: Flags) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
