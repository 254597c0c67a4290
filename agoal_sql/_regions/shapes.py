"""What the search needs to know of each shape."""

from collections.abc import Callable

from agoal_sql._model.kinds.regions import ShapeName
from agoal_sql._regions.connected import best_connected, log_connected_count
from agoal_sql._regions.grids import Cells
from agoal_sql._regions.optimum import Optimum, Thresholds
from agoal_sql._regions.rectangles import best_rectangles, log_rectangle_count
from agoal_sql._value_type import value_type

MAX_DEFAULT_BUCKETS = 40
_MIN_DEFAULT_BUCKETS = 4


@value_type
class Shape:
    optimize: Callable[[Cells, Thresholds], list[Optimum]]
    # From the buckets of x and of y, the log of the number of regions that the grid has.
    log_count: Callable[[int, int], float]
    # Whether it has the same regions when x and y change places.
    is_symmetric: bool
    # A shape with few ends to fit cannot trace noise, so it can afford a finer grid.
    fineness: float

    def default_buckets(self, goal_rows: int, total: int) -> int:
        """By the cube root of the rarer side, so that more rows also fill each cell better."""
        buckets: int = round(self.fineness * min(goal_rows, total - goal_rows) ** (1 / 3))
        return min(max(buckets, _MIN_DEFAULT_BUCKETS), MAX_DEFAULT_BUCKETS)


SHAPES: dict[ShapeName, Shape] = {
    "rectangle": Shape(best_rectangles, log_rectangle_count, is_symmetric=True, fineness=1.5),
    "connected": Shape(best_connected, log_connected_count, is_symmetric=False, fineness=1),
}
