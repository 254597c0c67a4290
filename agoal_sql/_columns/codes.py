"""Tells numbers that name things, as postcodes do, from numbers that measure them."""

import re
from collections.abc import Mapping

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.roles import MAX_NUMERIC_CATEGORIES, has_whole_numbers
from agoal_sql._engine.base import Engine
from agoal_sql._model.column import Column

# Each is matched at the end of a name, so `zip_income` is an amount.
_POSTCODE = re.compile(
    r"\b(zip( ?code)?|post(al)? ?code|postal|plz|postleitzahl|pin ?code)( ?\d)?$"
)
_ID = re.compile(r"\bid$")
_CODE = re.compile(r"(?<!\bof )\b(code|cd|sku|fips|naics|mcc)$")
# At most this share of the rows have a value that no earlier row has.
_MAX_NEW_POSTCODES = 0.9
_MAX_NEW_CODES = 0.5


def find_codes(engine: Engine, sample: str, sampled: Mapping[Column, Buckets]) -> set[Column]:
    """The columns of repeating whole numbers whose names say that they are codes."""
    likely = {column: share for column, own in sampled.items() if (share := _max_new_share(own))}
    # Weights make any value seem to repeat, so rows are counted too.
    row_count = engine.count_rows(sample) if likely else 0
    return {
        column
        for column, share in likely.items()
        if sampled[column].cells.sum() <= share * min(row_count, sampled[column].depths.sum())
    }


def _max_new_share(buckets: Buckets) -> float | None:
    """None for a column that holds no codes, however often its values repeat."""
    column = buckets.column
    if column.spec.is_binned or buckets.cells.sum() <= MAX_NUMERIC_CATEGORIES:
        return None
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[\W_]+", " ", column.name)
    words = words.strip().lower()
    if not any(name.search(words) for name in (_POSTCODE, _ID, _CODE)):
        return None
    if not has_whole_numbers(buckets):
        return None
    if _POSTCODE.search(words):  # Of any width, as they may have lost their leading zeros.
        return _MAX_NEW_POSTCODES
    has_one_width = len(buckets.lows[0]) == len(buckets.highs[-1]) and buckets.low(0) >= 0
    return _MAX_NEW_CODES if has_one_width or _ID.search(words) else None
