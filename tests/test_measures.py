from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import reaches, wilson_interval


def test_fisher_equals_scipy_on_every_small_table():
    tables = [
        (hits, covered, goal_rows, total)
        for total in (1, 2, 7, 19)
        for goal_rows in range(total + 1)
        for covered in range(total + 1)
        for hits in range(max(0, covered + goal_rows - total), min(covered, goal_rows) + 1)
    ]
    hits, covered, goal_rows, total = np.array(tables).T
    expected = stats.hypergeom.sf(hits - 1, total, goal_rows, covered)
    assert fisher_p(hits, covered, goal_rows, total) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("total", [500, 20_000, 1_000_000, 1_000_000_000])
def test_fisher_equals_scipy_near_and_far_from_the_mean(total):
    rng = np.random.default_rng(total)
    size = 8 if total > 10**6 else 150
    goal_rows, covered = (total * 10 ** rng.uniform(-2, -0.1, (2, size))).astype(np.int64)
    spread = stats.hypergeom.std(float(total), goal_rows * 1.0, covered * 1.0)
    distance = rng.choice([-3, -0.5, 0, 0.01, 1, 2, 5, 12, 25], size)
    hits = np.round(covered * (goal_rows / total) + distance * spread).astype(np.int64)
    hits = np.clip(hits, np.maximum(covered + goal_rows - total, 0), np.minimum(covered, goal_rows))
    # SciPy's own tail is too slow at this size, so its terms are summed here.
    expected = [
        np.exp(stats.hypergeom.logpmf(np.arange(h, h + 12 * s + 60), total, g, c)).sum()
        for h, c, g, s in zip(hits, covered, goal_rows, spread, strict=True)
    ]
    found = fisher_p(hits, covered, goal_rows, total)
    assert found == pytest.approx(expected, rel=2e-5, abs=1e-290)


@pytest.mark.parametrize(("hits", "covered"), [(0, 5), (20, 26), (14, 14), (1, 1), (9, 1000)])
def test_wilson_equals_scipy(hits, covered):
    low, high = wilson_interval(np.array([hits]), np.array([covered]))
    expected = stats.binomtest(hits, covered).proportion_ci(method="wilson")
    assert (low[0], high[0]) == pytest.approx(tuple(expected))


def test_thresholds_compare_exactly():
    hits, covered = np.array([7, 7 * 10**15 - 1, 0]), np.array([100, 10**17, 0])
    assert reaches(hits, covered, Fraction("0.07")).tolist() == [True, False, False]
    assert not reaches(hits, covered, Fraction("0.07"), strictly=True).any()
