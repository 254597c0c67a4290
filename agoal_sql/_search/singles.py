"""What each column says of a conclusion by itself, from its conditions counted alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.premises import Counted
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.rules import SearchSpace
from agoal_sql._stats.measures import evidence

_SHOWN_COLUMNS = 12
_SHOWN_PER_COLUMN = 24


@dataclass
class Singles(Counted):
    conclusion: Conclusion

    @cached_property
    def ids(self) -> Ints:
        return self.premises[:, 0].astype(np.int64)

    def followed_by(self, others: "Singles") -> "Singles":
        premises = np.concatenate([self.premises, others.premises])
        return Singles(premises, np.concatenate([self.counts, others.counts]), self.conclusion)

    def ranked_columns(self, space: SearchSpace) -> list[int]:
        """Their positions, from the one whose best condition is the least likely by chance."""
        order = np.argsort(-self._surprise(space), kind="stable")
        return list(dict.fromkeys(space.column_of[self.ids[order]].tolist()))

    def columns_beyond_chance(self, space: SearchSpace) -> int:
        """The last rank whose column tells more than it would if all columns were noise."""
        best = np.full(space.column_of.max() + 1, -np.inf)
        np.maximum.at(best, space.column_of[self.ids], self._surprise(space))
        ranks = np.arange(1, len(best) + 1)
        is_beyond = np.sort(best)[::-1] > np.log(space.column_count / ranks)
        return int(ranks[is_beyond].max(initial=0))

    def worth_showing(self, space: SearchSpace) -> "Singles":
        """For the most telling columns, in order: their most telling and commonest conditions."""
        surprise, columns, kept = self._surprise(space), space.column_of[self.ids], []
        for column in self.ranked_columns(space)[:_SHOWN_COLUMNS]:
            own = np.flatnonzero((columns == column) & (self.covered > 0))
            telling = own[np.argsort(-surprise[own], kind="stable")[: _SHOWN_PER_COLUMN // 2]]
            commonest = own[np.argsort(-self.covered[own], kind="stable")]
            both = list(dict.fromkeys([*telling.tolist(), *commonest.tolist()]))
            kept += sorted(both[:_SHOWN_PER_COLUMN])
        return Singles(self.premises[kept], self.counts[kept], self.conclusion)

    def _surprise(self, space: SearchSpace) -> Floats:
        ratios = evidence(self.hits, self.covered, self.conclusion.rows, self.conclusion.total)
        return ratios - np.log(space.choices[self.ids])
