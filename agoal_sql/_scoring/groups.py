"""The groups that `evaluate --by` splits rows into."""

from collections.abc import Sequence

import pyarrow as pa

from agoal_sql._arrays import repeated, texts_to_arrow
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import count_values
from agoal_sql._errors import InputError, LimitError
from agoal_sql._limits import MAX_GROUPS
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, Missing, classify, missing_in, values_of
from agoal_sql._value_type import value_type


@value_type
class Groups:
    """With no conditions, all rows are one group."""

    conditions: Sequence[Condition] = ()

    def __len__(self) -> int:
        return max(len(self.conditions), 1)

    @property
    def columns(self) -> list[Column]:
        return [condition.column for condition in self.conditions[:1]]

    @property
    def number_sql(self) -> str:
        return position_sql(self.conditions, 0) if self.conditions else "0"

    def label_columns(self, repeats: int) -> dict[str, pa.Array]:
        """`by_column` and `by_value`, for rows that run through all the groups `repeats` times."""
        if not self.conditions:
            return {}
        labels = [None if isinstance(each, Missing) else each.label for each in self.conditions]
        return {
            "by_column": repeated(self.columns[0].name, str, repeats * len(self)),
            "by_value": texts_to_arrow(labels * repeats),
        }


def list_groups(scope: Scope, by: str | None) -> Groups:
    if by is None:
        return Groups()
    column = _column_or_expression(scope, str(by))
    if column.type.family == "other":
        raise InputError(f'--by cannot split on "{column.name}", which is {column.type.name}.')
    counts = count_values(scope.engine, scope.with_goal(scope.rows([column])), [column])[column]
    if counts.distinct > MAX_GROUPS:
        raise LimitError(
            f'"{column.name}" has {counts.distinct:,} values, and --by takes at most '
            f'{MAX_GROUPS:,}. Group them with an expression, such as: --by "year(day)"'
        )
    missing = [missing_in(column)] if counts.missing else []
    return Groups([*values_of(column, counts.values), *missing])


def _column_or_expression(scope: Scope, by: str) -> Column:
    """A bare word that is no column is a typing slip, and gets the hint for one."""
    is_column = by.strip().casefold() in {c.name.strip().casefold() for c in scope.columns.all}
    if is_column or by.isidentifier():
        return scope.columns.find(by)
    return scope.expression_column(by, "--by")


def position_sql(conditions: Sequence[Condition], otherwise: int) -> str:
    """The position of the condition that a row meets. No two of them overlap."""
    alias = conditions[0].column.alias
    return classify(conditions, alias, lambda met: str(met[0] if met else otherwise))
