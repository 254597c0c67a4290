"""What each column says of a conclusion by itself, from its conditions counted alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats, Ints, table_of
from agoal_sql._counting.premises import Counted
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.rules import SearchSpace
from agoal_sql._stats.correction import adjusted, premise_choices
from agoal_sql._stats.measures import evidence, p_values

_STORED_COLUMNS = 12
_STORED_CONDITIONS_PER_COLUMN = 24


@dataclass
class Singles(Counted):
    conclusion: Conclusion

    @cached_property
    def ids(self) -> Ints:
        return self.premises[:, 0].astype(np.int64)

    def ranked_columns(self, column_of: Ints, space: SearchSpace) -> list[int]:
        """Their positions, from the one whose best condition is the least likely by chance."""
        order = np.argsort(-self._surprise(space), kind="stable")
        return list(dict.fromkeys(column_of[self.ids[order]].tolist()))

    def _surprise(self, space: SearchSpace) -> Floats:
        ratios = evidence(self.hits, self.covered, self.conclusion.rows, self.conclusion.total)
        return ratios - np.log(space.choices[self.ids])


def single_rows(
    singles: Sequence[Singles], column_of: Ints, space: SearchSpace, stored_ids: Ints
) -> pa.Table:
    """Per goal, the commonest and the most telling conditions of its most telling columns."""
    tables, first_id = [], 1
    for number, each in enumerate(singles):
        kept = [np.zeros(0, dtype=np.int64)]
        for column in each.ranked_columns(column_of, space)[:_STORED_COLUMNS]:
            own = np.flatnonzero((column_of[each.ids] == column) & (each.covered > 0))
            half = _STORED_CONDITIONS_PER_COLUMN // 2
            commonest = own[np.argsort(-each.covered[own], kind="stable")]
            telling = own[np.argsort(-each._surprise(space)[own], kind="stable")[:half]]
            chosen = list(dict.fromkeys([*telling.tolist(), *commonest.tolist()]))
            kept.append(np.sort(np.array(chosen[:_STORED_CONDITIONS_PER_COLUMN], dtype=np.int64)))
        rows = np.concatenate(kept)
        chance = p_values(
            each.hits[rows], each.covered[rows], each.conclusion.rows, each.conclusion.total
        )
        choices = (
            space.goal_choices * premise_choices(1, space.columns) * space.choices[each.ids[rows]]
        )
        columns = {
            "single_id": np.arange(first_id, first_id + len(rows)),
            "goal_number": np.full(len(rows), number),
            "condition_id": stored_ids[each.ids[rows]].astype(np.int64),
            "covered": each.covered[rows],
            "hits": each.hits[rows],
            "p_adjusted": adjusted(chance, choices),
        }
        tables.append(table_of(columns))
        first_id += len(rows)
    return pa.concat_tables(tables)
