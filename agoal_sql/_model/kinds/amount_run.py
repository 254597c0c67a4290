"""What the kinds of run share whose rows sum an amount."""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import to_numpy
from agoal_sql._errors import UsageError
from agoal_sql._model.run import Row, Run
from agoal_sql._value_type import value_type

HIGH, LOW = "high", "low"


def amount_goals(names: Sequence[object]) -> list[str]:
    """The goals that --goal names; both where it names none."""
    wanted = {str(name).strip().casefold(): name for name in names}
    for folded, name in wanted.items():
        if folded not in (HIGH, LOW):
            raise UsageError(f'With --mean, --goal is high or low, not "{name}".')
    return [goal for goal in (HIGH, LOW) if goal in wanted or not wanted]


@value_type(kw_only=True)
class AmountRun(Run):
    """Its goals are `high` and `low`, and its one target is the amount."""

    def summary(self, row: Row) -> tuple[str, str]:
        mean = "no mean" if row["mean"] is None else f"mean {row['mean']:.10g}"
        return f"{row['target']} is {row['goal']}", f"{mean} in {row['covered']}"

    def impossible_counts(self) -> str | None:
        covered, total = (to_numpy(self.rows[name]) for name in ("covered", "total_rows"))
        wrong = (covered < 0) | (covered > total)
        if not wrong.any():
            return None
        [row] = self.rows.slice(int(np.argmax(wrong)), 1).to_pylist()
        return f"{row['premise']} covers {row['covered']:,} of {row['total_rows']:,} rows"
