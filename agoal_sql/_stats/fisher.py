"""Fisher's one-sided test, for a million tables at once and for any number of rows.

SciPy's hypergeometric tail takes time in proportion to the counts. Here the tail is summed where
it falls off quickly, and is a saddlepoint approximation where it does not.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from agoal_sql._arrays import Floats
from agoal_sql._stats.contradiction import contradiction

# Above this variance the approximation is within 1e-6 of the sum, which needs 200 terms or more.
_LARGE_VARIANCE = 1_000
_SLOW_RATIO = 0.85
_NEGLIGIBLE = 1e-13
# Most tails end within a few terms. Those that go on are summed in ever longer stretches.
_FIRST_STRETCH, _LONGEST_STRETCH = 4, 32
_SMALL_REMAINDERS = np.array(
    [0.0] + [math.lgamma(n + 1) - n * math.log(n) + n for n in range(1, 32)]
)


def fisher_p(hits: ArrayLike, covered: ArrayLike, goal_rows: ArrayLike, total: ArrayLike) -> Floats:
    """The chance of `hits` or more, were `covered` rows drawn at random from `total`."""
    a, drawn, marked, everything = np.broadcast_arrays(
        *(np.atleast_1d(np.asarray(x, dtype=np.float64)) for x in (hits, covered, goal_rows, total))
    )
    table = np.stack([a, drawn - a, marked - a, everything - drawn - marked + a])
    a, b, c, d = table
    if (wrong := (table < 0).any(axis=0)).any():
        raise contradiction(
            f"a premise has {a[wrong][0]:,.0f} hits in {drawn[wrong][0]:,.0f} rows, where "
            f"{marked[wrong][0]:,.0f} of all {everything[wrong][0]:,.0f} rows have the goal"
        )
    p = np.ones(a.shape)
    possible = (a > 0) & (d > 0)  # Otherwise no table with these margins has fewer hits.
    above = possible & (a * d > b * c)
    p[above] = _upper_tail(table[:, above])
    below = possible & ~above
    p[below] = 1 - _upper_tail(np.stack([b + 1, a - 1, d - 1, c + 1])[:, below])
    return np.clip(p, 0, 1)


def divergence(table: Floats) -> Floats:
    """Half the G statistic of 2 x 2 tables, given as four rows of cells."""
    a, b, c, d = table
    total = a + b + c + d
    expected = np.stack(
        [(a + b) * (a + c), (a + b) * (b + d), (c + d) * (a + c), (c + d) * (b + d)]
    )
    excess = (a * d - b * c) * np.array([[1], [-1], [-1], [1]])
    with np.errstate(divide="ignore", invalid="ignore"):
        # Taking each cell's excess out of its term keeps the sum accurate for large counts.
        terms = np.where(table > 0, table * np.log1p(excess / expected), 0) - excess / total
    result: Floats = np.maximum(terms.sum(axis=0), 0)
    return result


def _upper_tail(table: Floats) -> Floats:
    a, b, c, d = table
    variance = (a + b) * (c + d) * (a + c) * (b + d) / (a + b + c + d) ** 3
    slow = (variance > _LARGE_VARIANCE) & (b * c > _SLOW_RATIO * a * d)
    tail = np.empty(a.shape)
    tail[slow] = _saddlepoint(table[:, slow])
    tail[~slow] = np.exp(_log_probability(table[:, ~slow]) + np.log(_tail_ratio(table[:, ~slow])))
    return tail


def _log_probability(table: Floats) -> Floats:
    a, b, c, d = table
    margins = _remainder(np.stack([a + b, c + d, a + c, b + d])).sum(axis=0)
    cells = _remainder(table).sum(axis=0) + _remainder(a + b + c + d)
    result: Floats = margins - cells - divergence(table)
    return result


def _remainder(n: Floats) -> Floats:
    """log n! less (n log n - n), by Stirling's series."""
    size = len(_SMALL_REMAINDERS)
    large = np.maximum(n, size)
    square = large * large
    series = (
        np.log(2 * np.pi * large) / 2 + (1 / 12 - (1 / 360 - 1 / 1260 / square) / square) / large
    )
    return np.where(n < size, _SMALL_REMAINDERS[np.minimum(n, size - 1).astype(np.intp)], series)


def _tail_ratio(table: Floats) -> Floats:
    """The tail as a multiple of its first term."""
    result = np.ones(table.shape[1])
    open_tables = np.arange(table.shape[1])
    term, step = np.ones(table.shape[1]), 0
    while len(open_tables):
        a, b, c, d = table
        steps = step + np.arange(min(step + _FIRST_STRETCH, _LONGEST_STRETCH))[:, None]
        ratios = (b - steps) * (c - steps) / ((a + steps + 1) * (d + steps + 1))
        terms = term * np.cumprod(ratios, axis=0)
        result[open_tables] += np.cumsum(terms, axis=0)[-1]  # sum() would round by the shape.
        term, step = terms[-1], step + len(steps)
        going = term > _NEGLIGIBLE
        open_tables, term, table = open_tables[going], term[going], table[:, going]
    return result


def _saddlepoint(table: Floats) -> Floats:
    """Skovgaard's conditional approximation, with a continuity correction."""
    corrected = table + np.array([[-0.5], [0.5], [0.5], [-0.5]])
    a, b, c, d = corrected
    log_odds = np.log1p((a * d - b * c) / (b * c))
    w = np.sign(log_odds) * np.sqrt(2 * divergence(corrected))
    margins = (a + b) * (c + d) * (a + c) * (b + d)
    u = 2 * np.sinh(log_odds / 2) * np.sqrt(a * b * c * d * (a + b + c + d) / margins)
    total = a + b + c + d
    # As w goes to 0, the correction tends to a sixth of the skewness.
    at_mean = (c + d - a - b) * (b + d - a - c) / (6 * np.sqrt(margins * total))
    with np.errstate(divide="ignore", invalid="ignore"):
        z = w + np.where(np.abs(w) > 1e-3, np.log(u / w) / w, at_mean)
    return np.array([math.erfc(value) / 2 for value in (z / math.sqrt(2)).tolist()])
