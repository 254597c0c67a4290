"""Shares premises out among queries. See kernel.py for prefixes and extensions.

A query counts each of its prefixes with each of its extensions, asked for or not. So prefixes that
need much the same extensions are put in a *bundle*. Neighbouring bundles then share a query while
the counts that nobody asked for cost less than starting another.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Ints
from agoal_sql._counting.premises import Premises, distinct, keys_of
from agoal_sql._value_type import value_type

# Picking one word of a prefix costs as much as counting this many extensions.
_PREFIX_WORD_COST = 4
_PLANNING_COST_PER_EXTENSION = 0.1  # In units of the cost of starting a query.
_RESULT_ROW_COST = 50
_MAX_RESULT_CELLS = 4_000_000
# A query is split for the other cores once it costs this many times its start.
_WORTH_SPLITTING = 40
_MAX_PIECES = 8


@value_type
class Batch:
    """What one query counts: a grid, with a row per prefix and a column per extension."""

    prefixes: Premises
    goal_ids: Ints  # Per prefix: the goal of the first premise that has it.
    extensions: Ints
    # The premises that it answers, by their position among all, and the cell of each in the grid.
    premise_ids: Ints
    grid_rows: Ints
    grid_columns: Ints


@value_type
class Costs:
    """Estimates a query's time, in operations on words."""

    query: int
    table_rows: int
    class_count: int
    prefix_length: int

    def of(self, prefix_count: int, extension_count: int) -> float:
        rows = self.table_rows + _RESULT_ROW_COST * self.class_count
        work = prefix_count * rows * (extension_count + _PREFIX_WORD_COST * self.prefix_length)
        return self.query * (1 + _PLANNING_COST_PER_EXTENSION * extension_count) + work


class _Span(NamedTuple):
    """Prefixes that stand together, and the extensions that any of them needs."""

    start: int
    stop: int
    extensions: Ints


@value_type
class Planner:
    costs: Costs
    condition_count: int
    goal_count: int
    most_extensions: int
    # Whether a prefix is listed again for each goal that it is counted for.
    one_goal_per_prefix: bool

    def plan(self, premises: Premises, goal_ids: Ints) -> list[Batch]:
        """Each premise is answered by exactly one of the batches."""
        extensions = premises[:, -1]
        # A prefix is known by the first premise that has it: its example.
        examples, prefix_of_premise = self._distinct_prefixes(premises, goal_ids)
        bundle_of_prefix = self._bundles(extensions[examples], goal_ids[examples])
        bundle_sizes = np.bincount(bundle_of_prefix)
        needs = np.zeros((len(bundle_sizes), self.condition_count), dtype=bool)
        needs[bundle_of_prefix[prefix_of_premise], extensions] = True

        # Put the prefixes in bundle order, and the premises in prefix order, to cut both in spans.
        by_bundle = np.argsort(bundle_of_prefix, kind="stable")
        examples, prefix_of_premise = examples[by_bundle], np.argsort(by_bundle)[prefix_of_premise]
        by_prefix = np.argsort(prefix_of_premise, kind="stable")
        sorted_prefixes = prefix_of_premise[by_prefix]

        def batch_of(span: _Span) -> Batch:
            first, last = np.searchsorted(sorted_prefixes, [span.start, span.stop])
            premise_ids, own_examples = by_prefix[first:last], examples[span.start : span.stop]
            return Batch(
                prefixes=premises[own_examples, :-1],
                goal_ids=goal_ids[own_examples],
                extensions=span.extensions,
                premise_ids=premise_ids,
                grid_rows=sorted_prefixes[first:last] - span.start,
                grid_columns=np.searchsorted(span.extensions, extensions[premise_ids]),
            )

        merged = self._merge_bundles(bundle_sizes, needs)
        return [batch_of(piece) for span in merged for piece in self._split(span)]

    def _distinct_prefixes(self, premises: Premises, goal_ids: Ints) -> tuple[Ints, Ints]:
        """The first premise with each prefix, and each premise's prefix."""
        # A query has room for only so many extensions, so a prefix is listed again for each page
        # of that many conditions.
        pages = premises[:, -1] // self.most_extensions
        identity = [premises[:, :-1], pages]
        if self.one_goal_per_prefix:
            identity.insert(0, goal_ids.astype(np.int32))
        base = max(self.condition_count, self.goal_count)
        return distinct(keys_of(np.column_stack(identity), base))

    def _bundles(self, first_extensions: Premises, goal_ids: Ints) -> Ints:
        """Each prefix's bundle. This is a guess at what it needs: a poor one costs only time.

        A search extends a prefix with the conditions that follow it, so its first extension
        foretells the others. So does its goal, where each of many has conditions of its own.
        """
        owners = goal_ids if self.goal_count > 2 else 0
        return distinct(owners * self.condition_count + first_extensions)[1]

    def _merge_bundles(self, sizes: Ints, needs: Flags) -> Iterator[_Span]:
        """Bundle b has `sizes[b]` prefixes, which need the extensions flagged in `needs[b]`."""
        start, stop, needed = 0, int(sizes[0]), needs[0]
        for size, its_needs in zip(sizes[1:].tolist(), needs[1:], strict=True):
            width = int((needed | its_needs).sum())
            together = self.costs.of(stop - start + size, width)
            apart = self.costs.of(stop - start, int(needed.sum()))
            apart += self.costs.of(size, int(its_needs.sum()))
            if width <= self.most_extensions and together <= apart:
                needed = needed | its_needs
            else:
                yield _Span(start, stop, np.flatnonzero(needed))
                start, needed = stop, its_needs
            stop += size
        yield _Span(start, stop, np.flatnonzero(needed))

    def _split(self, span: _Span) -> list[_Span]:
        """In equal pieces, where one query would leave cores idle or give too large a result."""
        size, width = span.stop - span.start, len(span.extensions)
        worth_a_core = _WORTH_SPLITTING * self.costs.of(0, width)
        for_cores = min(self.costs.of(size, width) // worth_a_core, _MAX_PIECES)
        for_memory = size * self.costs.class_count * width // _MAX_RESULT_CELLS
        pieces = min(size, int(max(for_cores, for_memory)) + 1)
        ends = [span.start + size * piece // pieces for piece in range(pieces + 1)]
        return [_Span(start, stop, span.extensions) for start, stop in pairwise(ends)]
