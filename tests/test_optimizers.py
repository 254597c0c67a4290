from fractions import Fraction

import numpy as np
import pytest
import quadratic

from agoal_sql._stats.bounds import bound_confidence, bound_gain, bound_support
from agoal_sql._stats.optimizers import (
    optimize_confidence,
    optimize_gain,
    optimize_support,
    steepest_tangent,
)

SHAPES = ["mixed", "empty", "pure", "collinear", "huge"]


def random_case(rng, shape):
    size = rng.integers(1, 16)
    depths = rng.integers(0 if shape == "empty" else 1, 5, size)
    hits = rng.integers(0, depths + 1)
    if shape == "pure":
        hits = depths * rng.integers(0, 2, size)
    elif shape == "collinear":
        depths, hits = depths * 2, np.where(rng.random(size) < 0.7, depths, hits)
    elif shape == "huge":
        # Slopes that differ by less than a float can tell.
        depths, hits = (
            depths * 2**45 + rng.integers(2, 4, size),
            hits * 2**45 + rng.integers(0, 2, size),
        )
    min_covered = int(rng.integers(0, depths.sum() + 3))
    threshold = Fraction(int(rng.integers(0, 13)), 12)
    if shape == "huge" and rng.random() < 0.5:
        threshold = Fraction(int(hits.sum()), int(depths.sum()))
    return depths, hits, min_covered, threshold


@pytest.mark.parametrize("shape", SHAPES)
def test_each_optimizer_equals_the_quadratic_search(shape):
    rng = np.random.default_rng(SHAPES.index(shape))
    for _ in range(800):
        depths, hits, least, threshold = random_case(rng, shape)
        assert optimize_confidence(depths, hits, least) == quadratic.best_confidence(
            depths, hits, least
        )
        assert optimize_support(depths, hits, threshold) == quadratic.best_support(
            depths, hits, threshold
        )
        assert optimize_gain(depths, hits, threshold) == quadratic.best_gain(
            depths, hits, threshold
        )


@pytest.mark.parametrize("shape", ["mixed", "pure", "collinear", "huge"])
def test_the_hull_algorithm_is_right_on_all_points(shape):
    rng = np.random.default_rng(7)
    for _ in range(500):
        depths, hits, least, _ = random_case(rng, shape)
        least = min(max(least // 2, 1), int(depths.sum()))
        x, y = ([0, *np.cumsum(counts).tolist()] for counts in (depths, hits))
        first, last, _, _ = quadratic.best_confidence(depths, hits, least)
        assert steepest_tangent(x, y, least) == (first, last + 1)


def test_no_feasible_range():
    depths, hits = np.array([4, 4]), np.array([1, 2])
    assert optimize_confidence(depths, hits, 9) is None
    assert optimize_support(depths, hits, Fraction(3, 4)) is None
    assert optimize_gain(depths * 0, hits * 0, Fraction(1, 2)) is None


@pytest.mark.parametrize("shape", SHAPES)
def test_bounds_hold_and_keep_the_true_optimum_open(shape):
    rng = np.random.default_rng(11)
    for _ in range(400):
        fine_depths, fine_hits, least, threshold = random_case(rng, shape)
        if not fine_depths.sum():
            continue
        least = min(least, int(fine_depths.sum()))
        starts_bucket = np.append(True, rng.random(len(fine_depths) - 1) < 0.45)
        starts, bucket_of = np.flatnonzero(starts_bucket), np.cumsum(starts_bucket) - 1
        depths, hits = np.add.reduceat(fine_depths, starts), np.add.reduceat(fine_hits, starts)
        coarse = np.bincount(bucket_of) > 1
        for optimize, bound, truth, limit, score in [
            (optimize_confidence, bound_confidence, quadratic.best_confidence, least,
             lambda covered, met, limit: Fraction(met, covered)),
            (optimize_support, bound_support, quadratic.best_support, threshold,
             lambda covered, met, limit: covered),
            (optimize_gain, bound_gain, quadratic.best_gain, threshold,
             lambda covered, met, limit: met - limit * covered),
        ]:  # fmt: skip
            found = bound(depths, hits, coarse, limit, optimize(depths, hits, limit))
            best = truth(fine_depths, fine_hits, limit)
            if best is None:
                continue
            assert found.limit >= score(*best[2:], limit)
            if not coarse.any():
                assert found.limit == score(*best[2:], limit)
            for end in bucket_of[[best[0], best[1]]]:
                assert found.open_buckets()[end] or not coarse[end] or depths[end] == hits[end]
