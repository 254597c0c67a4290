"""What each bucket holds of an amount."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agoal_sql._arrays import Ints
from agoal_sql._columns.amount_forms import AmountForms, square_sql
from agoal_sql._columns.tallies import Tally, Term
from agoal_sql._engine.dialect import Dialect
from agoal_sql._value_type import value_type

# The tally's numbers, which are Python integers.
TOTAL, CAPPED, CAPPED_SQUARES, LOWEST, HIGHEST = range(5)


@value_type
class AmountTally(Tally):
    is_wide = True

    forms: AmountForms

    def terms(self, dialect: Dialect, *, weighted: bool) -> list[Term]:
        forms, sql = self.forms, dialect.macros("amounts/forms")
        return [
            Term(forms.exact_sql),
            Term(sql.times(forms.capped_sql, "weight")),
            Term(square_sql(forms.capped_sql, dialect, weighted=weighted)),
            Term(forms.units_sql, "min", "min"),
            Term(forms.units_sql, "max", "max"),
        ]

    def read(self, fetched: Sequence[NDArray[Any]], row_count: int) -> NDArray[Any]:
        return np.array([list(map(int, column)) for column in fetched], dtype=object)

    def merged(self, numbers: NDArray[Any], starts: Ints) -> NDArray[Any]:
        merged = super().merged(numbers, starts)
        merged[LOWEST] = np.minimum.reduceat(numbers[LOWEST], starts)
        merged[HIGHEST] = np.maximum.reduceat(numbers[HIGHEST], starts)
        return merged
