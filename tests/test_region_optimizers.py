"""Both shapes against brute force, on small grids with ties and empty cells."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from agoal_sql._regions.connected import best_connected, log_connected_count
from agoal_sql._regions.grids import Cells
from agoal_sql._regions.optimum import Thresholds
from agoal_sql._regions.rectangles import best_rectangles, log_rectangle_count
from agoal_sql._regions.significance import log_p_bound


def intervals(size):
    return list(combinations_with_replacement(range(size), 2))


def every_rectangle(width, height):
    return [
        [(x, y) for x in range(left, right + 1) for y in range(low, high + 1)]
        for left, right in intervals(width)
        for low, high in intervals(height)
    ]


def every_connected_region(width, height):
    def grown(x, cells, before):
        for low, high in intervals(height) if x < width else ():
            if low <= before[1] and high >= before[0]:
                wider = [*cells, *((x, y) for y in range(low, high + 1))]
                yield wider
                yield from grown(x + 1, wider, (low, high))

    return [region for x in range(width) for region in grown(x, [], (0, height))]


def cells_of(optimum):
    return [
        (x, y)
        for block in optimum.blocks
        for x in range(block.x_first, block.x_last + 1)
        for y in range(block.y_first, block.y_last + 1)
    ]


def random_cases(seed, most, scale):
    """Few rows in a cell make many ties and empty cells."""
    rng = np.random.default_rng(seed)
    for _ in range(80):
        shape = rng.integers(1, most + 1, 2)
        covered = rng.integers(0, rng.choice([2, 4, 30]), shape)
        hits = rng.binomial(covered, rng.random(shape)) * scale
        least = int(rng.integers(1, covered.sum() + 3)) * scale
        rate = Fraction(int(rng.integers(0, 7)), 6)
        covered = covered * scale + rng.integers(0, 2, shape) * (scale > 1)
        yield Cells(covered, hits), Thresholds(Fraction(0), least, rate, rate)


def counts(cells, region):
    return tuple(sum(int(grid[cell]) for cell in region) for grid in cells)


@pytest.mark.parametrize("scale", [1, 10**12])
def test_rectangles_equal_brute_force(scale):
    for cells, limits in random_cases(1, 5, scale):
        rectangles = every_rectangle(*cells.covered.shape)
        every = [(n, h) for n, h in (counts(cells, each) for each in rectangles) if n]
        ranked = {
            "confidence": [(Fraction(h, n), n, h) for n, h in every if n >= limits.min_covered],
            "support": [(n, n, h) for n, h in every if h >= limits.min_confidence * n],
            "gain": [(h - limits.cost * n, n, h) for n, h in every],
        }
        found = {o.objective: counts(cells, cells_of(o)) for o in best_rectangles(cells, limits)}
        assert found == {name: max(each)[1:] for name, each in ranked.items() if each}


@pytest.mark.parametrize("scale", [1, 10**12])
def test_connected_regions_equal_brute_force(scale):
    for cells, limits in random_cases(2, 4, scale):

        def rank(region, cells=cells, cost=limits.cost):
            covered, hits = counts(cells, region)
            return covered > 0, 6 * hits - int(6 * cost) * covered, covered, -len(region)

        every = every_connected_region(*cells.covered.shape)
        found = best_connected(cells, limits)
        assert len(found) == cells.covered.any()
        for optimum in found:
            assert cells_of(optimum) in every
            assert rank(cells_of(optimum)) == max(map(rank, every))
            assert all(a[2:] != b[2:] for a, b in pairwise(optimum.blocks))


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (2, 3), (3, 2), (4, 4)], ids=str)
def test_the_correction_counts_every_region(shape):
    connected, rectangles = every_connected_region(*shape), every_rectangle(*shape)
    assert math.exp(log_connected_count(*shape)) == pytest.approx(len(connected))
    assert math.exp(log_rectangle_count(*shape)) == pytest.approx(len(rectangles))


def test_the_count_of_regions_may_pass_what_a_float_holds():
    # Intervals that hold the middle bucket all overlap, and no strip has more than all intervals.
    assert 200 * math.log(100 * 101) < log_connected_count(200, 200) < 201 * math.log(20_100)


@pytest.mark.parametrize("hits", [600, 900, 1300, 1450])
def test_the_log_of_a_tiny_p_value_is_bounded_closely_from_above(hits):
    covered, goal_rows, total = 1500, 2000, 6000
    tail = sum(
        math.comb(goal_rows, k) * math.comb(total - goal_rows, covered - k)
        for k in range(hits, covered + 1)
    )
    exact = math.log(tail) - math.log(math.comb(total, covered))
    [bound] = log_p_bound(*(np.array([n]) for n in (hits, covered, goal_rows, total)))
    assert exact - 1e-6 <= bound <= 0.98 * exact
