"""Turns rules for a mean into the rows of agoal_mean_rules."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import column_of, lists_of, table_of, to_arrow
from agoal_sql._columns.amount import Amount
from agoal_sql._means.mining import MeanRules
from agoal_sql._model.conditions import Condition
from agoal_sql._model.kinds.amount_run import HIGH
from agoal_sql._model.premise import Conjunction
from agoal_sql._model.records import GoalRecord
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import SIGNIFICANCE

_SHOWN_WITHOUT_SIGNIFICANCE = 3


def goal_records(amount: Amount, goals: Sequence[str], base: float) -> list[GoalRecord]:
    return [
        GoalRecord(
            target=amount.column.name,
            goal=goal,
            kind="positive",
            goal_rows=0,
            total_rows=amount.rows,
            holdout_total_rows=amount.holdout_rows,
            base_score=base,
            overall_mean=amount.mean,
            holdout_mean=amount.holdout_mean,
        )
        for goal in goals
    ]


def distinct_conditions(found: MeanRules) -> list[Condition]:
    return list({each.formula: each for rule in found.rules for each in rule.conditions}.values())


def mean_rows(
    found: MeanRules, goals: Sequence[GoalRecord], conditions: Sequence[Condition]
) -> pa.Table:
    """By goal. The short list has the first ids, and the first rows of each goal."""
    rules, (searched, held) = found.rules, found.sums
    is_high = np.array([rule.sign > 0 for rule in rules], dtype=bool)
    high, low = (searched.measures(high=side) for side in (True, False))
    measures = {name: np.where(is_high, high[name], low[name]) for name in high}
    p_value = measures.pop("p_value")
    p_adjusted = adjusted(p_value, np.array([rule.choices for rule in rules]))
    # Where no rule is significant, the best few are shown, and add nothing to a prediction.
    is_best = np.arange(len(rules)) < (len(found.effects) or _SHOWN_WITHOUT_SIGNIFICANCE)
    effects = np.pad(found.effects, (0, len(rules) - len(found.effects)))
    goal_numbers = np.where(is_high | (goals[0].goal != HIGH), 0, 1)
    order = np.argsort(goal_numbers, kind="stable")
    rule_ids = np.empty(len(rules), dtype=np.int64)
    rule_ids[np.lexsort([goal_numbers, ~is_best])] = np.arange(1, len(rules) + 1)

    ids = {condition.formula: index for index, condition in enumerate(conditions)}
    in_order = [rules[place].conditions for place in order]
    lengths = np.array([len(premise) for premise in in_order], dtype=np.int64)
    flat_ids = np.array([ids[each.formula] for premise in in_order for each in premise], np.int32)
    has_holdout = np.full(len(rules), goals[0].holdout_total_rows is not None)
    return table_of(
        {
            "rule_id": rule_ids[order],
            "target": [goals[0].target] * len(rules),
            "goal": [goals[number].goal for number in goal_numbers[order]],
            "premise": [" and ".join(each.words for each in premise) for premise in in_order],
            "predicate": [
                Conjunction(tuple(each.portable for each in premise)).predicate
                for premise in in_order
            ],
            "length": lengths,
            **{name: to_arrow(v[order], np.isfinite(v[order])) for name, v in measures.items()},
            "effect": to_arrow(effects[order], is_best[order]),
            "p_value": p_value[order],
            "p_adjusted": p_adjusted[order],
            "is_significant": p_adjusted[order] <= SIGNIFICANCE,
            "is_best": is_best[order],
            "holdout_covered": to_arrow(held.covered[order], has_holdout),
            "holdout_mean": column_of(held.means[order].tolist(), float),
            "goal_number": goal_numbers[order],
            "condition_ids": lists_of(lengths, to_arrow(flat_ids)),
        }
    )
