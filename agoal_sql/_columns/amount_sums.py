"""Sums an amount over the rows that meet each of some tests, by group."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Floats, Ints
from agoal_sql._columns.amount_forms import AmountForms, square_sql
from agoal_sql._columns.scope import Scope
from agoal_sql._stats.amounts import CappedMoments, amount_p, mean_interval
from agoal_sql._value_type import value_type

_TESTS_PER_QUERY = 100
_SUMS_PER_TEST = 4


@value_type
class Sums:
    """Over one group's rows: an entry per test, and the group as a whole."""

    covered: Ints
    totals: NDArray[Any]  # Fractions.
    squares: Floats  # Of the distances from these rows' own mean.
    capped: Ints
    overall_total: Fraction
    overall_squares: float
    moments: CappedMoments

    @property
    def rows(self) -> int:
        return self.moments.rows

    @property
    def overall_mean(self) -> float:
        return mean_of(self.overall_total, self.rows)

    @property
    def means(self) -> Floats:
        """NaN where nothing is covered."""
        return np.array(list(map(mean_of, self.totals, self.covered.tolist())), dtype=np.float64)

    def measures(self, *, high: bool) -> dict[str, NDArray[Any]]:
        """The views' columns, in their order."""
        totals = self.totals.astype(np.float64)
        mean_low, mean_high = mean_interval(self.covered, totals, self.squares)
        return {
            "covered": self.covered,
            "total_rows": np.full(len(totals), self.rows),
            "total": totals,
            "mean": self.means,
            "overall_mean": np.full(len(totals), self.overall_mean),
            "mean_low": np.minimum(mean_low, self.means),
            "mean_high": np.maximum(mean_high, self.means),
            "p_value": amount_p(self.capped, self.covered, self.moments, high=high),
        }


def mean_of(total: Fraction, rows: int) -> float:
    return float(total / rows) if rows else float("nan")


def sum_amounts(
    scope: Scope,
    rows: str,
    forms: AmountForms,
    tests: Sequence[str],
    *,
    group_sql: str = "held",
    group_count: int = 2,
) -> list[Sums]:
    """By group: unless told otherwise, the searched rows and then the held-out ones."""
    dialect = scope.engine.dialect
    square = square_sql("capped", dialect, weighted=scope.weight is not None)
    tests = [dialect.macros("columns/predicates").both([]), *tests]

    # One group is summed in half the time without a GROUP BY.
    is_grouped = scope.holdout is not None if group_sql == "held" else group_count > 1
    spreads: dict[int, tuple[int, int, int]] = {}
    sums: list[list[Any]] = [[] for _ in range(group_count)]
    for start in range(0, len(tests), _TESTS_PER_QUERY):
        for group, low, high, squares, *by_test in scope.engine.rows(
            "amounts/sums",
            rows=rows,
            forms=forms,
            capped_square=square,
            group=group_sql,
            is_grouped=is_grouped,
            tests=tests[start : start + _TESTS_PER_QUERY],
        ):
            spreads[group] = (int(squares), low, high)
            sums[group] += by_test
    nothing = [0] * _SUMS_PER_TEST * len(tests)
    return [
        _read_sums(sums[group] or nothing, spreads.get(group, (0, 0, 0)), forms)
        for group in range(group_count)
    ]


def _read_sums(by_test: list[Any], spread: tuple[int, int, int], forms: AmountForms) -> Sums:
    """The first test is the one that every row meets."""
    covered, units, from_centre, capped = (
        by_test[i::_SUMS_PER_TEST] for i in range(_SUMS_PER_TEST)
    )
    totals = [int(each) * forms.unit for each in units]
    squares = [
        max(square - mean_of((total - rows * forms.centre) ** 2, rows), 0) if rows else 0
        for rows, total, square in zip(covered, totals, from_centre, strict=True)
    ]
    return Sums(
        covered=np.array(covered[1:], dtype=np.int64),
        totals=np.array(totals[1:], dtype=object),
        squares=np.array(squares[1:], dtype=np.float64),
        capped=np.array(capped[1:], dtype=np.int64),
        overall_total=totals[0],
        overall_squares=squares[0],
        moments=CappedMoments(covered[0], capped[0], *spread),
    )
