"""Turns rows into bits, in whichever of two forms is quicker to count on.

Masks: a row's *mask* has a bit for each condition that it meets. Rows of one class with one mask
are kept once, as `class_id, m0, m1, ..., weight`, where each *lane* m<i> holds 64 conditions. This
suits rows that are weighted or repeat.

Words: a condition's *word* has a bit for each row that meets it, in a block of 64 rows of one
class. A block is kept as `class_id, w0, w1, ...`, and one AND serves all its rows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

from agoal_sql._engine.base import Engine
from agoal_sql._engine.dialect import Dialect
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, classifiable_groups, classify
from agoal_sql._value_type import value_type

WORD_BITS = 64
Form = Literal["masks", "words"]

_PROBE_ROWS = 50_000
# A word counts 64 rows at once, and costs about as much as two masks.
_ROWS_PER_MASK_TO_PAY = 32


@value_type
class Encoded:
    """A working table. `size` is its number of masks, or roughly its number of blocks."""

    table: str
    form: Form
    size: int


class Bit(NamedTuple):
    """A condition's bit in a mask. Condition 70 is at position 6 of lane 1, the column `m1`."""

    condition: int
    lane: int
    position: int


def bit_of(condition: int) -> Bit:
    return Bit(condition, *divmod(condition, WORD_BITS))


def mask_terms(
    conditions: Sequence[Condition], dialect: Dialect, spell: Callable[[Column], str]
) -> list[list[str]]:
    """Per lane of the mask, expressions whose OR is that lane. Condition i has bit i."""
    word = dialect.macros(f"dialects/{dialect.name}").word

    def bits_of(bits: list[int], met: list[int]) -> str:
        return str(word(sum(1 << bits[position] for position in met)))

    lanes = []
    for start in range(0, len(conditions), WORD_BITS):
        in_lane, terms = conditions[start : start + WORD_BITS], []
        for bits in classifiable_groups(in_lane):
            members = [in_lane[bit] for bit in bits]
            terms.append(classify(members, spell(members[0].column), partial(bits_of, bits)))
        lanes.append(terms)
    return lanes


def encode(
    engine: Engine,
    rows: str,
    class_sql: str,
    conditions: Sequence[Condition],
    *,
    row_count: int,
    weighted: bool,
    form: Form | None = None,
) -> Encoded:
    """Masks where rows are weighted or repeat, and words where they do not."""
    engine.reporter.step(f"Encoding {row_count:,} rows")
    lanes = mask_terms(conditions, engine.dialect, lambda column: column.alias)
    masks = {"rows": rows, "class": class_sql, "lanes": lanes, "weighted": weighted}
    collapsing = {
        "masks": engine.dialect.render("count/masks", **masks),
        "lane_count": len(lanes),
        "weighted": weighted,
    }
    must_be_masks = weighted or form == "masks"
    if must_be_masks or (form is None and _seems_to_repeat(engine, collapsing, row_count)):
        table = engine.keep("count/distinct_masks", **collapsing, first_rows=None)
        size = engine.count_rows(table)
        if must_be_masks or size * _ROWS_PER_MASK_TO_PAY <= row_count:
            return Encoded(table, "masks", size)
        engine.drop(table)  # Only the first rows repeated.
    table = _keep_as_words(engine, masks, len(conditions), row_count)
    return Encoded(table, "words", row_count // WORD_BITS + 1)


def _seems_to_repeat(engine: Engine, collapsing: dict[str, object], row_count: int) -> bool:
    """Judged by the first rows."""
    if row_count < 2 * _PROBE_ROWS:
        return False
    probe = engine.dialect.render("count/distinct_masks", **collapsing, first_rows=_PROBE_ROWS)
    return engine.count_rows(f"({probe})") < min(_PROBE_ROWS / 2, row_count / _ROWS_PER_MASK_TO_PAY)


def _keep_as_words(
    engine: Engine, masks: dict[str, object], condition_count: int, row_count: int
) -> str:
    """Rows are numbered within their class, so blocks are full however many classes there are.

    Blocks of neighbouring source rows would need no numbering, but each would be split among the
    classes. Even with two, that is slower to build and leaves twice the words to count.
    """
    step = engine.rows_per_slice
    if step is None or row_count <= step:
        query = engine.dialect.render("count/masks", **masks)
        return _transpose(engine, [f"({query})"], condition_count)
    # Numbering holds its rows in memory, so it gets a slice at a time. A view or a file cannot be
    # sliced without reading it again and again, but a table of its masks can.
    stored = engine.keep("count/masks", **masks)
    [(first_id, last_id)] = engine.rows("count/row_ids", table=stored)
    slices = [
        engine.dialect.render("count/slice", table=stored, start=start, stop=start + step)
        for start in range(first_id, last_id + 1, step)
    ]
    table = _transpose(engine, slices, condition_count)
    engine.drop(stored)
    return table


def _transpose(engine: Engine, slices: list[str], condition_count: int) -> str:
    bits = [bit_of(condition) for condition in range(condition_count)]
    shared = {
        "bits": bits,
        "lanes": sorted({bit.lane for bit in bits}),
        "positions": sorted({bit.position for bit in bits}),
    }
    return engine.keep_all("count/transpose", [shared | {"masks": masks} for masks in slices])
