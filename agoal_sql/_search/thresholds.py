"""Resolves `auto`. Each result is a short decimal that gives the same search if typed in."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._stats.measures import correlation, evidence

_MIN_CANDIDATES = 20
_ANCHOR_COLUMNS = 10
_MAX_PREMISES = 100_000
_MIN_HITS = 5
_MIN_SHARE_OF_GOAL = Fraction(1, 1000)

# Premises per conclusion and level: (at least, at most). Large tables and many goals get fewer.
_ALLOWANCE = {"goal": (150, 5_000), "complete": (1_500, 50_000)}
_WORD_OPERATIONS_PER_LEVEL = {"goal": 10**8, "complete": 15 * 10**8}
_PREMISES_PER_LEVEL = {"goal": 20_000, "complete": 300_000}


def auto_correlation(
    conclusion: Conclusion, hits: Ints, covered: Ints, columns: Ints, choices: Floats
) -> Fraction:
    """Low enough for 20 candidates, and for the best condition of the 10 most telling columns.

    Ranking by correlation alone would keep only small, pure groups and lose the broad ones.
    """
    correlations = correlation(hits, np.maximum(covered, 1), conclusion.rows, conclusion.total)
    positive = np.sort(correlations[conclusion.correlates(hits, covered, Fraction(0))])[::-1]
    if len(positive) <= _MIN_CANDIDATES:
        return Fraction(0)
    surprise = evidence(hits, covered, conclusion.rows, conclusion.total) - np.log(choices)
    anchors: dict[int, float] = {}
    for index in np.argsort(-surprise, kind="stable").tolist():
        if len(anchors) == _ANCHOR_COLUMNS or (anchors and surprise[index] <= 0):
            break
        anchors.setdefault(int(columns[index]), float(correlations[index]))
    lowest = min(positive[_MIN_CANDIDATES - 1], *anchors.values())
    return _two_digits(Fraction(max(lowest, 0) * (1 - 1e-6)), ROUND_FLOOR)


def affordable_correlation(
    conclusion: Conclusion, hits: Ints, covered: Ints, min_frequency: Fraction, max_length: int
) -> Fraction:
    """Where the frequency floor is given, only this one can keep a goal search small."""
    frequent = (hits >= math.ceil(min_frequency * conclusion.total)) & (hits > 0)
    correlations = correlation(hits[frequent], covered[frequent], conclusion.rows, conclusion.total)

    def premises(candidates: int) -> int:
        lengths = range(2, min(max_length or candidates, candidates) + 1)
        return sum(math.comb(candidates, length) for length in lengths)

    too_many = next((n for n in range(len(correlations) + 1) if premises(n) > _MAX_PREMISES), None)
    if too_many is None:
        return Fraction(0)
    first_left_out = np.sort(correlations)[-too_many]
    return min(_two_digits(Fraction(max(first_left_out, 0)), ROUND_CEILING), Fraction(99, 100))


def first_frequency(conclusion: Conclusion) -> Fraction:
    """Where the frequency floor starts. The search raises it when a level would be too large."""
    few = min(_MIN_HITS, math.ceil(conclusion.rows / 4))
    return frequency_for(max(few, math.ceil(conclusion.rows * _MIN_SHARE_OF_GOAL)), conclusion)


def frequency_for(hits: int, conclusion: Conclusion) -> Fraction:
    """A short floor that premises with fewer hits do not reach."""
    floor = _two_digits(Fraction(2 * hits - 1, 2 * conclusion.total), ROUND_CEILING)
    return min(floor, Fraction(1))


def allowance(search: str, total: int, conclusions: int) -> int:
    least, most = _ALLOWANCE[search]
    by_time = _WORD_OPERATIONS_PER_LEVEL[search] * 64 // total
    return max(least, min(most, min(by_time, _PREMISES_PER_LEVEL[search]) // conclusions))


def _two_digits(value: Fraction, rounding: str) -> Fraction:
    context = Context(prec=2, rounding=rounding)
    return Fraction(context.divide(Decimal(value.numerator), Decimal(value.denominator)))
