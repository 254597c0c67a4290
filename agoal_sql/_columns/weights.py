"""Checks a column of weights. Each weight says how many rows its row stands for."""

import math
from collections.abc import Sequence

from agoal_sql._engine.base import Engine
from agoal_sql._errors import InputError, LimitError
from agoal_sql._model.column import Column
from agoal_sql._text import counted

_MAX_TOTAL = 2**53
_ROWS_TO_JUDGE = 100_000
_COLUMNS_TO_JUDGE = 20
# A table of counts has a row for at least this share of the combinations of its values.
_MIN_FILL = 0.1
# A column with a value for nearly every row shows that the rows are people, not combinations.
_MAX_VALUES_PER_ROW = 0.9


def check_weights(
    engine: Engine, relation: str, filters: Sequence[str], weight: Column, table: Sequence[Column]
) -> None:
    fix = "Weights are whole numbers, 0 or more; leave other rows out with --where."
    if not weight.type.is_number:
        raise InputError(f'The weight "{weight.name}" is {weight.type.name}. {fix}')
    scope = {"relation": relation, "weight": weight.source_sql, "filters": filters}
    [(bad, example, total, rows, repeated)] = engine.rows("profile/weights", **scope)
    if bad:
        raise InputError(
            f'The weight "{weight.name}" cannot be used in {counted(bad, "row")}, such as one '
            f"where it is {example or 'missing'}. {fix} Do not scale survey weights up to whole "
            "numbers: the tests would take each unit for one more person."
        )
    if (total or 0) >= _MAX_TOTAL:
        raise LimitError(f'The weights in "{weight.name}" add up to over 2^53. Scale them down.')
    if repeated <= rows / 2:
        return
    others = [c.source_sql for c in table if c is not weight and c.type.family != "other"]
    [(judged, *value_counts)] = engine.rows(
        "columns/value_variety", **scope, columns=others[:_COLUMNS_TO_JUDGE], limit=_ROWS_TO_JUDGE
    )
    # Counting leaves one row per combination, and large counts only where few stay empty.
    combinations = math.prod(value_counts)
    is_filled = judged <= combinations <= judged / _MIN_FILL
    if not is_filled or max(value_counts, default=0) > _MAX_VALUES_PER_ROW * judged:
        engine.reporter.warn(
            f'With the weights in "{weight.name}", the tests take {counted(rows, "row")} for '
            f"{int(total):,} independent ones. That is right only if each weight counts rows "
            "that were observed. With survey weights, chance will look significant: leave "
            "--weight out to test a rule."
        )
