"""The steepest line between two points, by a walk along their convex hull."""


def steepest_tangent(x: list[int], y: list[int], min_width: int) -> tuple[int, int]:
    """Algorithms 4.1 and 4.2: the steepest pair of points at least `min_width` apart."""

    def turn(origin: int, first: int, second: int) -> int:
        """Positive where the line from `origin` is steeper to `second` than to `first`."""
        rise = (y[second] - y[origin]) * (x[first] - x[origin])
        return rise - (y[first] - y[origin]) * (x[second] - x[origin])

    # The stack holds the upper hull of the points from `edge` on, leftmost on top. `hidden` keeps
    # what each point covered up, to be restored when the edge passes it.
    hull: list[int] = []
    hidden: list[int] = []
    hidden_before = [0] * len(x)
    for point in reversed(range(len(x))):
        hidden_before[point] = len(hidden)
        while len(hull) > 1 and turn(point, hull[-1], hull[-2]) >= 0:
            hidden.append(hull.pop())
        hull.append(point)

    edge, depth = 0, 0
    line: tuple[int, int] | None = None
    best, best_rise, best_width = (0, 0), -1, 0  # Straight down, so that any line is steeper.
    for start in range(len(x)):
        if x[-1] - x[start] < min_width:
            break
        while x[edge] - x[start] < min_width:
            hull.pop()
            while len(hidden) > hidden_before[edge]:
                hull.append(hidden.pop())
            edge += 1
        # The paper also skips a point on the line, which can lose a tie that has more rows.
        if line and turn(*line, start) > 0:
            continue
        if line and line[1] >= edge:
            while depth + 1 < len(hull) and turn(start, hull[depth], hull[depth + 1]) > 0:
                depth += 1
        else:
            depth = len(hull) - 1
            while depth and turn(start, hull[depth], hull[depth - 1]) >= 0:
                depth -= 1
        line = (start, hull[depth])
        rise, width = y[line[1]] - y[start], x[line[1]] - x[start]
        if (rise * best_width, width) > (best_rise * width, best_width):
            best, best_rise, best_width = line, rise, width
    return best
