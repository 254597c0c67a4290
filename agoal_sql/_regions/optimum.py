"""What the optimizers of both shapes are asked for, and what they find."""

from fractions import Fraction
from typing import NamedTuple

from agoal_sql._arrays import Ints
from agoal_sql._value_type import value_type


class Thresholds(NamedTuple):
    min_support: Fraction
    min_covered: int
    min_confidence: Fraction
    cost: Fraction  # What each covered row takes from the gain.


class Block(NamedTuple):
    """A rectangle of cells, with both ends included."""

    x_first: int
    x_last: int
    y_first: int
    y_last: int


@value_type
class Optimum:
    objective: str
    threshold: Fraction
    blocks: list[Block]  # From low x to high.

    def sum_of(self, counts: Ints) -> int:
        return sum(
            int(counts[block.x_first : block.x_last + 1, block.y_first : block.y_last + 1].sum())
            for block in self.blocks
        )
