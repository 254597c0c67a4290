from fractions import Fraction

import numpy as np
import pytest
import quadratic

from agoal_sql._stats.bounds import ConfidenceBound, Corners, GainBound, SupportBound
from agoal_sql._stats.hull import steepest_tangent
from agoal_sql._stats.mean_bounds import BucketAmounts, could_hold_end
from agoal_sql._stats.optimizers import (
    Points,
    optimize_confidence,
    optimize_gain,
    optimize_support,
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
        least, corners = max(least, 1), Corners(depths, hits[None], coarse)
        points = Points(depths, hits[None])
        for bound, best, score in [
            (ConfidenceBound(corners, least, points.best_confidence(least)),
             quadratic.best_confidence(fine_depths, fine_hits, least),
             lambda covered, met, threshold: Fraction(met, covered)),
            (SupportBound(corners, [threshold], points.best_support([threshold])),
             quadratic.best_support(fine_depths, fine_hits, threshold),
             lambda covered, met, threshold: covered),
            (GainBound(corners, [threshold], points.best_gain([threshold])),
             quadratic.best_gain(fine_depths, fine_hits, threshold),
             lambda covered, met, threshold: met - threshold * covered),
        ]:  # fmt: skip
            if best is None:
                continue
            [limit] = bound.limits()
            assert limit >= float(score(*best[2:], threshold))
            if not coarse.any():
                assert limit == float(score(*best[2:], threshold))
            for end in bucket_of[[best[0], best[1]]]:
                assert bound.open_buckets[0, end] or not coarse[end] or depths[end] == hits[end]


@pytest.mark.parametrize("scale", [1, 10**30])
def test_optimizers_on_signed_sums_of_many_goals_equal_the_quadratic_search(scale):
    rng = np.random.default_rng(3)
    for _ in range(150):
        depths = rng.integers(0, 5, rng.integers(1, 14))
        offsets = np.array([[-7], [0], [0], [5]])
        sums = (rng.integers(-3, 4, (4, len(depths))) + offsets) * depths
        if scale > 1:
            sums = sums.astype(object) * scale + rng.integers(0, 2, sums.shape) * depths
        least = int(rng.integers(0, depths.sum() + 2))
        thresholds = [
            Fraction(int(n) * scale, 2) for n in rng.integers(-5, 6, 4) + 2 * offsets.T[0]
        ]
        points, goals = Points(depths, sums), list(zip(sums, thresholds, strict=True))
        assert points.best_confidence(least) == [
            quadratic.best_confidence(depths, row, least) for row in sums
        ]
        assert points.best_support(thresholds) == [
            quadratic.best_support(depths, *g) for g in goals
        ]
        assert points.best_gain(thresholds) == [quadratic.best_gain(depths, *g) for g in goals]


def test_every_bucket_that_can_end_a_good_enough_range_of_amounts_is_open():
    rng = np.random.default_rng(5)
    closed = 0
    for _ in range(300):
        amounts = rng.integers(-6, 7, 18).astype(object)
        starts = np.flatnonzero(np.append(True, rng.random(17) < 0.4))
        bucket_of = np.searchsorted(starts, np.arange(18), side="right") - 1
        merged = (merge.reduceat(amounts, starts) for merge in (np.add, np.minimum, np.maximum))
        buckets = BucketAmounts(np.bincount(bucket_of), *merged)
        threshold = Fraction(int(rng.integers(-3, 12)), 3)
        gain, least = int(rng.integers(0, 9)), int(rng.integers(1, 9))
        is_open = could_hold_end(buckets, threshold, min_gain=gain, min_covered=least)
        may_end = is_open | (buckets.lowest >= threshold)
        closed += (~may_end).sum()
        for first, last, covered, total in quadratic.all_spans([1] * 18, amounts):
            if covered >= least and total - threshold * covered >= gain:
                assert may_end[bucket_of[[first, last]]].all()
    assert closed > 300
