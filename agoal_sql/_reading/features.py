"""Turns the X of scikit-learn, a frame or a NumPy matrix, into an Arrow table."""

from numbers import Real
from typing import Any

import pyarrow as pa

from agoal_sql._reading.cells import unique_names
from agoal_sql._reading.frames import arrow_batches, is_frame
from agoal_sql._reporter import Reporter

__all__ = ["feature_table", "is_frame"]


def feature_table(features: Any) -> pa.Table:
    """Columns without a name are x0, x1 and so on. A pandas index is no feature."""
    reporter = Reporter(quiet=True)
    if not is_frame(features):
        return pa.table({f"x{n}": _array(column) for n, column in enumerate(features.T)})
    if hasattr(features, "reset_index"):
        features = features.reset_index(drop=True)
        if not all(isinstance(label, str) for label in features.columns):
            features.columns = [f"x{n}" for n in range(features.shape[1])]
    table = arrow_batches(features, reporter).read_all()
    return table.rename_columns(unique_names(table.column_names, reporter))


def _array(column: Any) -> pa.Array:
    """A column of mixed objects is text."""
    try:
        return pa.array(column.tolist() if column.dtype.kind in "OU" else column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        texts = (None if _is_missing(value) else str(value) for value in column)
        return pa.array(texts, pa.string())


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, Real) and value != value)
