"""An amount's median, and the caps that keep a few extreme rows from deciding its test."""

from fractions import Fraction

from agoal_sql._columns.sampling import Sample, draw_sample
from agoal_sql._engine.base import Engine
from agoal_sql._model.types import ColumnType
from agoal_sql._stats.contradiction import contradiction
from agoal_sql._value_type import value_type

_SAMPLE_ROWS = 30_000
# Of the rows on one side of the median, this share is capped. Counting from the median, and not
# over all rows, keeps the spread of an amount that is nearly always zero.
_CAPPED_SHARE = 0.01
# A cap is never further out than this many rows from the end.
_MIN_CAP_RANK = 3


@value_type
class Caps:
    low: Fraction
    median: Fraction
    high: Fraction


def find_caps(
    engine: Engine,
    rows: str,
    amount_type: ColumnType,
    *,
    row_count: int,
    extremes: tuple[Fraction, Fraction],
    seed: int,
) -> Caps:
    """`rows` are those of `amounts/rows`, and `extremes` their least and greatest amount."""
    sample = draw_sample(engine, rows, row_count, _SAMPLE_ROWS, seed)
    [(_, median)] = engine.rows(
        "amounts/ranked", rows=sample.table, from_top=False, share=0.5, min_rank=1
    )
    if median is None:
        raise contradiction(f"{row_count:,} rows had an amount, and then none had")
    literal = amount_type.literal(amount_type.from_sql(median), engine.dialect)

    def cap(extreme: Fraction) -> Fraction:
        if extreme == Fraction(median):
            return extreme
        above = extreme > Fraction(median)
        return Fraction(_cap_beyond(engine, rows, sample, literal, seed, above=above) or median)

    caps = Caps(cap(min(extremes)), Fraction(median), cap(max(extremes)))
    engine.drop(sample.table)
    return caps


def _cap_beyond(
    engine: Engine, rows: str, sample: Sample, median: str, seed: int, *, above: bool
) -> str | None:
    """None where too few rows lie on that side of the median."""

    def beyond(amounts: str) -> str:
        return engine.dialect.render("amounts/beyond", rows=amounts, amount=median, above=above)

    def ranked(amounts: str) -> tuple[int, str | None]:
        [(row_count, cap)] = engine.rows(
            "amounts/ranked",
            rows=amounts,
            from_top=above,
            share=_CAPPED_SHARE,
            min_rank=_MIN_CAP_RANK,
        )
        return row_count or 0, cap

    sampled, cap = ranked(beyond(sample.table))
    if not sample.is_whole and sampled * _CAPPED_SHARE < _MIN_CAP_RANK:
        # The sample has too few rows on this side, so the side gets a sample of its own.
        side = draw_sample(
            engine, beyond(rows), engine.count_rows(beyond(rows)), _SAMPLE_ROWS, seed
        )
        _, cap = ranked(side.table)
        engine.drop(side.table)
    return cap
