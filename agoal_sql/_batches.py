"""Splits work into the batches that one query can take."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

Item = TypeVar("Item")


def batches_of_alike(kinds: Mapping[Item, object], size: int) -> list[list[Item]]:
    """`kinds` gives each item's kind. A batch has at most `size` items, all of one kind."""
    by_kind = defaultdict(list)
    for item, kind in kinds.items():
        by_kind[kind].append(item)
    return [batch for alike in by_kind.values() for batch in _even_batches(alike, size)]


def _even_batches(items: list[Item], most: int) -> list[list[Item]]:
    """Batches that run side by side end soonest where they are equally long."""
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]
