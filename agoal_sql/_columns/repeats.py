"""Warns of rows that are copies of others, since the tests take each for fresh evidence.

Equal rows also arise by chance, and columns that depend on each other make that likelier than
their numbers of values suggest. So columns are added from the finest to the coarsest, and one
counts only if it tells apart rows that the finer ones did not.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from agoal_sql._columns.buckets import Buckets
from agoal_sql._columns.sampling import Sample
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column

_MIN_FINEST_VALUES = 20
_MAX_FINE_COLUMNS = 12
_MIN_REPEATS = 3
_TIMES_CHANCE = 3
# Rows that are equal by chance often differ in their outcome. Copies never do.
_MAX_MIXED_OUTCOMES = 0.1
# A value with this share of the rows is common for a reason of its own, as zero is.
_HEAVY_SHARE = 0.1


def warn_of_repeated_rows(
    scope: Scope,
    sample: Sample,
    distributions: Mapping[Column, Buckets],
    columns: Sequence[Column],
    outcomes: Sequence[Column],
) -> None:
    """The sample has the `columns` and `outcomes`. `distributions` are of the ordered columns."""
    finest_first = sorted(distributions.values(), key=lambda each: -each.cells.sum())
    fine = finest_first[:_MAX_FINE_COLUMNS]
    # A weighted row stands for many equal ones on purpose.
    if scope.weight or not fine or fine[0].cells.sum() < _MIN_FINEST_VALUES:
        return

    def different_rows(*column_lists: Sequence[Column]) -> list[int]:
        row_hash = scope.engine.dialect.macros("columns/holdout").row_hash
        hashes = [row_hash([column.alias for column in each]) for each in column_lists]
        return list(scope.engine.rows("profile/different", rows=sample.table, hashes=hashes)[0])

    row_count, without_outcome, different = different_rows(columns, [*columns, *outcomes])
    repeats = row_count - different
    mixed = different - without_outcome
    if repeats < _MIN_REPEATS or mixed > _MAX_MIXED_OUTCOMES * min(repeats, without_outcome):
        return
    ordered = [each.column for each in fine]
    _, *growth = different_rows(*(ordered[: count + 1] for count in range(len(ordered))))
    if repeats >= _MIN_REPEATS + _TIMES_CHANCE * _chance_repeats(fine, growth, row_count):
        _warn(scope, repeats, row_count, [*columns, *outcomes], is_whole=sample.is_whole)


def _chance_repeats(fine: Sequence[Buckets], growth: Sequence[int], row_count: int) -> float:
    """`growth` counts the different rows by the first column, by the first two, and so on."""
    last = growth.index(growth[-1])
    # Where rows repeat many times, the different ones are too few to show how full the table is.
    crowding = (row_count / growth[last]) ** 2
    if last == 0:
        return _chance_on_lattice(fine[0], row_count) * row_count**2 / 2 * crowding
    # For each pair of rows that the last useful column told apart, it missed some with its odds.
    before, after, buckets = growth[last - 1], growth[last], fine[last]
    told_apart = (after - before) * after / before
    shares = buckets.depths / row_count
    same = float((shares**2 / buckets.cells).sum() + (1 - shares.sum()) ** 2)
    return told_apart * same / (1 - same) * crowding


def _chance_on_lattice(buckets: Buckets, row_count: int) -> float:
    """That two rows have one value, where values are as close as the closest two seen."""
    shares = buckets.depths / row_count
    quartiles = np.searchsorted(np.cumsum(shares), np.array([0.25, 0.75]) * shares.sum()).tolist()
    spread = 2 * (float(buckets.high(quartiles[1])) - float(buckets.low(quartiles[0])))
    gaps = (float(buckets.low(i)) - float(buckets.high(i - 1)) for i in range(1, len(buckets)))
    step = min(gaps, default=spread)
    heavy = shares[buckets.is_finest & (shares >= _HEAVY_SHARE)]
    return float((step / spread if spread else 1) + (heavy**2).sum() + (1 - shares.sum()) ** 2)


def _warn(
    scope: Scope, repeats: int, row_count: int, compared: Sequence[Column], *, is_whole: bool
) -> None:
    rows = f"the {row_count:,} rows" if is_whole else f"a sample of {row_count:,} rows"
    is_every_column = all(column in compared for column in scope.columns.all)
    scope.engine.reporter.warn(
        f"{repeats:,} of {rows} repeat another row"
        f"{'' if is_every_column else ' in the columns searched'}, which is unlikely with columns "
        "this fine. Each copy counts as fresh evidence, so chance can look significant. If they "
        "are copies, drop them: SELECT DISTINCT in a view, or drop_duplicates() in pandas"
        f"{'' if is_every_column else ', leaving out any ID'}."
    )
