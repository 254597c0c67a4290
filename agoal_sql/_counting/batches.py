"""Plans the queries of one level.

A query counts each of its prefixes with each of its extensions. Prefixes that need the same
extensions share one, and small groups merge while the waste costs less than another query.
"""

from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Flags, Ints

# Picking one word of a prefix costs as much as counting this many extensions.
_PREFIX_WORD_COST = 4
_PLANNING_COST_PER_EXTENSION = 0.1  # In units of the cost of starting a query.
_RESULT_ROW_COST = 50
_MAX_RESULT_CELLS = 4_000_000
# A query is split for the other cores once it costs this many times its start.
_WORTH_SPLITTING = 40
_MAX_PIECES = 8


@dataclass(frozen=True)
class Batch:
    start: int  # Prefixes, as positions in the planned order.
    stop: int
    extensions: Ints


@dataclass(frozen=True)
class Costs:
    query: int
    table_rows: int
    classes: int
    prefix_length: int

    def of(self, prefixes: int, extensions: int) -> float:
        rows = self.table_rows + _RESULT_ROW_COST * self.classes
        work = prefixes * rows * (extensions + _PREFIX_WORD_COST * self.prefix_length)
        return self.query * (1 + _PLANNING_COST_PER_EXTENSION * extensions) + work


def plan_batches(sizes: Ints, needs: Flags, costs: Costs, most_extensions: int) -> list[Batch]:
    """Group g has `sizes[g]` prefixes, which need the extensions flagged in `needs[g]`."""
    batches: list[Batch] = []
    start, size, needed = 0, 0, np.zeros(needs.shape[1], dtype=bool)
    for group_size, group_needs in zip(sizes.tolist(), needs, strict=True):
        merged = needed | group_needs
        width, old_width, new_width = (int(flags.sum()) for flags in (merged, needed, group_needs))
        apart = costs.of(size, old_width) + costs.of(group_size, new_width)
        if size and (width > most_extensions or costs.of(size + group_size, width) > apart):
            batches += _pieces(start, size, needed, costs)
            start, size, merged = start + size, 0, group_needs
        size, needed = size + group_size, merged
    return batches + _pieces(start, size, needed, costs)


def _pieces(start: int, size: int, needed: Flags, costs: Costs) -> list[Batch]:
    extensions = np.flatnonzero(needed)
    starting = costs.of(0, len(extensions))
    for_cores = min(costs.of(size, len(extensions)) // (_WORTH_SPLITTING * starting), _MAX_PIECES)
    for_memory = size * costs.classes * len(extensions) // _MAX_RESULT_CELLS
    pieces = min(size, int(max(for_cores, for_memory)) + 1)
    ends = [start + size * piece // pieces for piece in range(pieces + 1)]
    return [Batch(ends[piece], ends[piece + 1], extensions) for piece in range(pieces)]
