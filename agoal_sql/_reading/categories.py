"""What a frame's categorical columns say about themselves."""

from collections.abc import Iterator

import pyarrow as pa

from agoal_sql._limits import MAX_VALUES
from agoal_sql._model.column_spec import ColumnSpec


class Categories:
    """Watches the batches go by, as a stream can be read only once."""

    def __init__(self, batches: pa.RecordBatchReader) -> None:
        self._batches = batches
        self._row_count = 0
        self._dictionaries: dict[str, pa.Array] = {}
        self._with_several: set[str] = set()
        self.reader = pa.RecordBatchReader.from_batches(batches.schema, self._watched())

    def hints(self) -> dict[str, ColumnSpec]:
        """Once the reader has been read."""
        hints = {}
        for name, values in self._dictionaries.items():
            is_ordered = self._batches.schema.field(name).type.ordered
            if len(values) > MAX_VALUES:
                continue
            if pa.types.is_integer(values.type) or pa.types.is_floating(values.type):
                # With a category for most rows, it is an ID or an amount after all.
                if not is_ordered and 2 * len(values) <= self._row_count:
                    hints[name] = ColumnSpec(role="categorical")
            elif is_ordered and "string" in str(values.type) and name not in self._with_several:
                texts = tuple(dict.fromkeys(t for t in values.to_pylist() if t is not None))
                hints[name] = ColumnSpec(values=texts, ordered=True)
        return hints

    def _watched(self) -> Iterator[pa.RecordBatch]:
        names = [each.name for each in self._batches.schema if pa.types.is_dictionary(each.type)]
        for batch in self._batches:
            self._row_count += batch.num_rows
            for name in names:
                values = batch.column(name).dictionary
                if not self._dictionaries.setdefault(name, values).equals(values):
                    self._with_several.add(name)
            yield batch
