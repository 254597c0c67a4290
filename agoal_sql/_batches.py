"""Splits work into the batches that one query can take."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeVar

Item = TypeVar("Item")


def batches_of_alike(kinds: Mapping[Item, object], size: int) -> list[list[Item]]:
    """`kinds` gives each item's kind. A batch has at most `size` items, all of one kind."""
    by_kind = defaultdict(list)
    for item, kind in kinds.items():
        by_kind[kind].append(item)
    return [
        alike[start : start + size]
        for alike in by_kind.values()
        for start in range(0, len(alike), size)
    ]
