"""Tells the column in which R, pandas or a spreadsheet numbered the rows."""

import re

from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column

_ROW_LABELS = re.compile(r"(?i)row[\W_]?names?|unnamed: ?0(\.\d+)*|__index_level_0__|#")
# What readers call a first column that has no header. It may as well hold data.
_NO_NAME = re.compile(r"X|V1|\.\.\.1|_c0|(?i:column_?0*[01]|level_0)|")
_FIRST_ROWS = 1_000
_MIN_ROWS = 5


def counts_rows(scope: Scope, column: Column) -> bool:
    """By its name and the source's first rows, so that no filter, weight or sample hides it."""
    name = column.name.strip()
    holds_labels = _ROW_LABELS.fullmatch(name)
    if not holds_labels and not (column.position == 0 and _NO_NAME.fullmatch(name)):
        return False
    if column.spec.is_binned or column.spec.is_listed:
        return False
    [(row_count, whole_numbers, least, greatest)] = scope.engine.rows(
        "profile/row_counter", relation=scope.relation, x=column.source_sql, limit=_FIRST_ROWS
    )
    if row_count < _MIN_ROWS or whole_numbers < row_count:
        return False
    # Row labels keep their gaps when a frame is filtered or shuffled.
    return bool(holds_labels) or (least in (0, 1) and greatest - least + 1 == row_count)
