"""Tells a remark, such as a page's title or a source, from a row that merely looks odd."""

from agoal_sql._reading.csv_format import Record
from agoal_sql._reading.row_shape import RowShape
from agoal_sql._reading.strays import Stray
from agoal_sql._reading.wording import REMARK, ROW_COUNT, is_rule


def as_remark(
    record: Record, shape: RowShape, reason: str, *, ends_page: bool, is_set_apart: bool
) -> Stray | None:
    """None if it is more likely a row.

    With `ends_page`, no plain row follows before the next header or the end of the file. With
    `is_set_apart`, a blank line or another remark stands between it and the plain rows above.
    """
    # No row can have a word among the numbers, or another number of fields.
    is_unlike = bool(shape.clashes(record)) or len(record.fields) != shape.width
    if shape.width == 1:
        is_remark = bool((REMARK if is_unlike else ROW_COUNT).match(record.text))
        return Stray(record, reason) if ends_page and is_remark else None
    if is_rule(record.text):
        return Stray(record, reason)
    if shape.has_known_category(record):
        return None
    if REMARK.match(record.text) and len(shape.fits(record)) <= 1:
        is_remark = is_unlike or _is_only_text(record, shape) or (ends_page and shape.width == 2)
        return Stray(record, reason, could_be_data=not is_unlike) if is_remark else None
    if ends_page and is_set_apart and is_unlike and not shape.fits(record):
        return Stray(record, reason)
    is_remark = (
        _is_footnote(record, shape, is_set_apart) if ends_page else _is_heading(record, shape)
    )
    return Stray(record, reason, could_be_data=True) if is_remark else None


def _is_only_text(record: Record, shape: RowShape) -> bool:
    lacks_cells = len(record.fields) < shape.width or bool(shape.gaps(record))
    return lacks_cells and shape.is_sparse(record) and not shape.fits(record)


def _is_footnote(record: Record, shape: RowShape, is_set_apart: bool) -> bool:
    clashes = shape.clashes(record)
    if _is_only_text(record, shape):
        return bool(is_set_apart or clashes or shape.sentences(record))
    # A figure with its label where the rows have values, as in "Highest,93,,".
    return clashes == record.filled[:1] and bool(shape.gaps(record))


def _is_heading(record: Record, shape: RowShape) -> bool:
    """A single text between two rows."""
    if len(record.filled) > 1 or not _is_only_text(record, shape):
        return False
    if len(record.fields) < shape.width:
        return bool(shape.clashes(record) or shape.sentences(record))
    return shape.width > 2 and bool(shape.clashes(record))
