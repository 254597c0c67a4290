"""What is counted in each bucket, beside its depth."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Ints
from agoal_sql._engine.dialect import Dialect
from agoal_sql._value_type import value_type

_BIGINT_BITS = 63
# Packing costs more than it saves, unless at least this many columns share the work.
_MIN_COLUMNS_TO_PACK = 3


class Term(NamedTuple):
    """One aggregate of a query."""

    sql: str  # What a row adds to it.
    aggregate: str = "sum"  # Over rows.
    merge: str = "sum"  # Over the aggregates of several values.


class Tally(ABC):
    """Some whole numbers for each bucket, and the SQL that gives them."""

    # Whether they can pass 64 bits, and are therefore fetched as text.
    is_wide: ClassVar[bool] = False

    @abstractmethod
    def terms(self, dialect: Dialect, *, weighted: bool) -> list[Term]: ...

    @abstractmethod
    def read(self, fetched: Sequence[NDArray[Any]], row_count: int) -> NDArray[Any]:
        """From a column per term: a row per term, and a column per fetched row."""

    def unpacked(self, terms: NDArray[Any]) -> NDArray[Any]:
        """From a row per term, a row per number."""
        return terms

    def merged(self, numbers: NDArray[Any], starts: Ints) -> NDArray[Any]:
        """Each run of columns from one start to the next, as one."""
        return np.add.reduceat(numbers, starts, axis=1)

    def tuned(self, column_count: int, max_depth: int | None = None) -> Self:
        """Its quickest form for that many columns, if no bucket is deeper than `max_depth`."""
        return self

    def holds(self, depth: int) -> bool:
        """Whether it is right for a bucket of this depth."""
        return True


@value_type
class Hits(Tally):
    """For each test, the weight of the rows that meet it.

    A query's time grows with its sums, so several tests may share one: each has some of its bits.
    """

    tests: tuple[str, ...] = ()
    total: int = 2**53  # No count can pass this.
    tests_per_sum: int = 1

    def terms(self, dialect: Dialect, *, weighted: bool) -> list[Term]:
        sql, size = dialect.macros("profile/tally_terms"), self.tests_per_sum
        if size == 1 and not weighted:
            return [Term(test, "count_if") for test in self.tests]
        places = [2 ** (self._bits * place) for place in range(size)]
        return [
            Term(sql.packed(zip(self.tests[start : start + size], places, strict=False)))
            for start in range(0, len(self.tests), size)
        ]

    def read(self, fetched: Sequence[NDArray[Any]], row_count: int) -> Ints:
        return np.array(fetched, dtype=np.int64).reshape(len(fetched), row_count)

    def unpacked(self, terms: Ints) -> Ints:
        term_numbers, places = np.divmod(np.arange(len(self.tests)), self.tests_per_sum)
        counts: Ints = terms[term_numbers] >> (self._bits * places)[:, None]
        counts[places < self.tests_per_sum - 1] &= 2**self._bits - 1
        return counts

    def tuned(self, column_count: int, max_depth: int | None = None) -> Self:
        if column_count < _MIN_COLUMNS_TO_PACK:
            return replace(self, tests_per_sum=1)
        depth = min(max_depth or self.total, self.total)
        fitting = 1 + self._spare_bits // max(depth.bit_length(), 1)
        return replace(self, tests_per_sum=max(min(fitting, len(self.tests)), 1))

    def holds(self, depth: int) -> bool:
        return self.tests_per_sum == 1 or depth < 2**self._bits

    @property
    def _spare_bits(self) -> int:
        """The last test of a sum has room for any count, and a carry, so no sum can overflow."""
        return _BIGINT_BITS - 1 - self.total.bit_length()

    @property
    def _bits(self) -> int:
        """For each of the other tests."""
        return self._spare_bits // max(self.tests_per_sum - 1, 1)
