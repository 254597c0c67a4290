"""Turns rows into bitmasks, in whichever of two forms is quicker to count on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

from agoal_sql._engine.base import Engine
from agoal_sql._engine.dialect import Dialect
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, classifiable_groups, classify

WORD_BITS = 64
Form = Literal["masks", "words"]

_PROBE_ROWS = 50_000
# A word counts 64 rows at once, and costs about as much as two masks.
_ROWS_PER_MASK_TO_PAY = 32


@dataclass(frozen=True)
class Encoded:
    """`masks` has a weighted row per distinct mask; `words` a row per block of 64 rows."""

    table: str
    form: Form
    size: int


def mask_terms(
    conditions: Sequence[Condition], dialect: Dialect, spell: Callable[[Column], str]
) -> list[list[str]]:
    """Per mask word, expressions whose OR is that word. Condition i has bit i."""
    word = dialect.macros(f"dialects/{dialect.name}").word

    def bits_of(bits: list[int], met: list[int]) -> str:
        return str(word(sum(1 << bits[position] for position in met)))

    words = []
    for start in range(0, len(conditions), WORD_BITS):
        in_word, terms = conditions[start : start + WORD_BITS], []
        for bits in classifiable_groups(in_word):
            members = [in_word[bit] for bit in bits]
            terms.append(classify(members, spell(members[0].column), partial(bits_of, bits)))
        words.append(terms)
    return words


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
    words = mask_terms(conditions, engine.dialect, lambda column: column.alias)
    values = {"rows": rows, "class": class_sql, "words": words, "weighted": weighted}
    masks = engine.dialect.render("count/masks", **values, clustered=False)
    collapse = {"masks": masks, "word_count": len(words), "weighted": weighted}
    if (
        weighted
        or form == "masks"
        or (form is None and _seems_to_repeat(engine, collapse, row_count))
    ):
        table = engine.keep("count/distinct_masks", **collapse, first_rows=None)
        size = engine.count_rows(table)
        if weighted or form or size * _ROWS_PER_MASK_TO_PAY <= row_count:
            return Encoded(table, "masks", size)
        engine.drop(table)  # Only the first rows repeated.
    table = _transpose(engine, values, len(conditions))
    return Encoded(table, "words", row_count // WORD_BITS + 1)


def _seems_to_repeat(engine: Engine, collapse: dict[str, object], row_count: int) -> bool:
    if row_count < 2 * _PROBE_ROWS:
        return False
    probe = engine.dialect.render("count/distinct_masks", **collapse, first_rows=_PROBE_ROWS)
    return engine.count_rows(f"({probe})") < min(_PROBE_ROWS / 2, row_count / _ROWS_PER_MASK_TO_PAY)


def _transpose(engine: Engine, values: dict[str, object], conditions: int) -> str:
    step = engine.rows_per_slice
    used = [True] * conditions
    if step is None:
        masks = f"({engine.dialect.render('count/masks', **values, clustered=True)})"
        slices: list[tuple[int, int | None]] = [(0, None)]
    else:
        masks = engine.keep("count/masks", **values, clustered=True)
        word_count = -(-conditions // WORD_BITS)
        [(first, last, *bits)] = engine.rows("count/used_bits", masks=masks, word_count=word_count)
        used = [bool(bits[i // WORD_BITS] >> i % WORD_BITS & 1) for i in range(conditions)]
        slices = [(start, start + step) for start in range(first, last + 1, step)]
    lanes = sorted({(i // WORD_BITS, i % 8) for i in range(conditions) if used[i]})
    shared = {"masks": masks, "used": used, "lanes": lanes}
    parts = [shared | {"start": start, "stop": stop} for start, stop in slices]
    table = engine.keep_all("count/transpose", parts)
    if step is not None:
        engine.drop(masks)
    return table
