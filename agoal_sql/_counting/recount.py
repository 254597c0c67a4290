"""Counts a stored run's premises on other rows, in parts such as months."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Ints, to_numpy
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import count_values
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._counting.premises import Premises
from agoal_sql._errors import InputError, LimitError
from agoal_sql._limits import MAX_GROUPS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, classify, missing_in, values_of
from agoal_sql._text import counted

_TESTS_PER_QUERY = 300


def list_parts(scope: Scope, by: Column) -> list[Condition]:
    if by.type.family == "other":
        raise InputError(f'--by cannot split on "{by.name}", which is {by.type.name}.')
    counts = count_values(scope.engine, scope.with_goal(scope.rows([by])), [by])[by]
    if counts.distinct > MAX_GROUPS:
        raise LimitError(
            f'"{by.name}" has {counts.distinct:,} values, and --by takes at most {MAX_GROUPS:,}. '
            "Group them in a view first, such as by month."
        )
    return [*values_of(by, counts.values), *([missing_in(by, 1)] if counts.missing else [])]


@dataclass
class Recounter:
    """The last goal holds the target's values that the run never saw: they count in N too."""

    scope: Scope
    goals: Sequence[Condition]
    parts: Sequence[Condition]

    def __post_init__(self) -> None:
        self.goal_count = len(self.goals) + 1
        sizes = np.zeros(max(len(self.parts), 1) * self.goal_count, dtype=np.int64)
        self._row_count = 0
        tally = self.scope.engine.rows("profile/tally", rows=self._rows([]), key=self._class_sql)
        for class_id, row_count, weight in tally:
            sizes[class_id] = weight
            self._row_count += row_count
        self.sizes: Ints = sizes.reshape(-1, self.goal_count)
        name, table = self.goals[0].column.name, self.scope.columns.table
        if not sizes.any():
            if not self.scope.engine.count_rows(self.scope.rows([])):
                raise self.scope.no_rows()
            raise InputError(
                f'No row of {table} has a value for "{name}", so there is nothing to recount. '
                "For rows whose outcome is not known, use: agoal-sql apply"
            )
        if unseen := int(self.sizes[:, -1].sum()):
            self.scope.engine.reporter.warn(
                f'"{name}" has values that the run never saw, in {counted(unseen, "row")}. They '
                "count as another goal."
            )

    def count_premises(
        self, conditions: Sequence[Condition], by_length: Sequence[tuple[Premises, Ints]]
    ) -> list[Ints]:
        """For premises of each length with their goals: covered and hits, by premise and part."""
        engine = self.scope.engine
        encoded = encode(
            engine,
            self._rows([condition.column for condition in conditions]),
            self._class_sql,
            conditions,
            row_count=self._row_count,
            weighted=self.scope.weight is not None,
        )
        counter = Counter(engine, encoded, len(conditions), self.goal_count, len(self.sizes))
        return [counter.count(premises, goals) for premises, goals in by_length]

    def count_ranges(self, ranges: Sequence[Condition], goals: Ints, given: Column | None) -> Ints:
        """Covered and hits, by range and part."""
        sql, also = self.goals[0].column.sql, [given] if given else []
        cube = np.zeros((len(ranges), *self.sizes.shape), dtype=np.int64)
        for start in range(0, len(ranges), _TESTS_PER_QUERY):
            batch = ranges[start : start + _TESTS_PER_QUERY]
            tests = [sql.both([c.test(c.column.alias), *(g.alias for g in also)]) for c in batch]
            rows = self._rows([*(condition.column for condition in batch), *also])
            table = self.scope.engine.fetch(
                "ranges/recount", rows=rows, part=self._part_sql, tests=tests
            )
            part, goal, *counts = map(to_numpy, table.columns)
            cube[start : start + len(batch), part, goal] = counts
        return np.stack([cube.sum(axis=2), cube[np.arange(len(ranges)), :, goals]], axis=2)

    @property
    def _part_sql(self) -> str:
        return _position(self.parts, 0) if self.parts else "0"

    @property
    def _class_sql(self) -> str:
        return f"goal + ({self._part_sql}) * {self.goal_count}"

    def _rows(self, columns: Sequence[Column]) -> str:
        target = self.goals[0].column
        rows = self.scope.rows([*columns, target, *(part.column for part in self.parts[:1])])
        goal = _position(self.goals, len(self.goals))
        return self.scope.with_goal(rows, goal, target.is_present(target.alias))


def _position(conditions: Sequence[Condition], otherwise: int) -> str:
    alias = conditions[0].column.alias
    return classify(conditions, alias, lambda met: str(met[0] if met else otherwise))
