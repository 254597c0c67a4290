"""What the kinds of run share whose rows are rules with a short list."""

from abc import abstractmethod

import pyarrow as pa

from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._model.conditions import Condition, restore
from agoal_sql._model.options import MineOptions
from agoal_sql._model.premise import ColumnFinder, Conjunction, Premise
from agoal_sql._model.run import Row, Run
from agoal_sql._model.scorecard import Scorecard
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class ShortListedRun(Run):
    command = "mine"
    noun = "rule"
    options_type = MineOptions

    options: MineOptions

    @abstractmethod
    def scorecard(self, goal: object | None) -> Scorecard | None:
        """What `apply` adds up for this --goal; None where it takes the first rule that is met."""

    def premises(self, rows: pa.Table, finder: ColumnFinder) -> list[Premise]:
        premises = rows["condition_ids"].to_pylist()
        restored = {index: self.condition(index, finder) for index in set().union(*premises)}
        return [Conjunction(tuple(restored[index] for index in ids)) for ids in premises]

    def condition(self, index: int, finder: ColumnFinder) -> Condition:
        record = self.conditions[index]
        return restore(record, finder.column(record.attribute))

    def leading_rows(self, rows: pa.Table) -> list[Row]:
        """The short list, with which each goal's rules start."""
        return [rule for rule in rows.slice(0, MAX_BEST_RULES).to_pylist() if rule["is_best"]]
