"""Which of a conclusion's rules are proposed for its short list."""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.premises import Premises
from agoal_sql._model.conditions import Condition
from agoal_sql._search.rules import Rules
from agoal_sql._shortlist.cost import rule_cost
from agoal_sql._shortlist.proposal import Proposal
from agoal_sql._stats.measures import SIGNIFICANCE, evidence

_TRIED_WITHOUT_SIGNIFICANCE = 40
_SHOWN_WITHOUT_SIGNIFICANCE = 3


def propose(rules: Rules, conditions: Sequence[Condition], size: int) -> list[Proposal]:
    """Significant rules that differ from each other, taken in turn from four rankings."""
    eligible = np.flatnonzero((rules.measures["p_adjusted"] <= SIGNIFICANCE) & ~rules.is_redundant)
    costs = rule_cost(np.log(rules.choices[eligible]), rules.lengths[eligible])
    worth = _evidence(rules, eligible) - costs
    strongest = eligible[np.argsort(-worth, kind="stable")]
    singles = strongest[rules.lengths[strongest] == 1]
    surest = eligible[np.argsort(-rules.measures["confidence_low"][eligible], kind="stable")]
    columns = [conditions[index].column.position for index in rules.premises[singles, 0].tolist()]
    best_per_column = singles[_firsts(np.array(columns, dtype=np.int64))]
    # The best rule that has a condition, for each condition: this reaches past the strongest's kin.
    width = rules.premises.shape[1]
    in_use = rules.premises[strongest][np.arange(width) < rules.lengths[strongest, None]]
    best_per_condition = np.repeat(strongest, rules.lengths[strongest])[_firsts(in_use)]
    rankings = [best_per_column, best_per_condition, singles, surest]
    turns = (ranking[i] for i in range(size) for ranking in rankings if i < len(ranking))
    return [
        Proposal(
            conditions=tuple(conditions[index] for index in rules.premise(position)),
            sign=1,
            choices=float(rules.choices[position]),
            rivals=float(rules.choices[position]),
            p_value=float(rules.measures["p_value"][position]),
            position=position,
            covered=int(rules.covered[position]),
            hits=int(rules.hits[position]),
        )
        for position in list(dict.fromkeys(map(int, turns)))[:size]
    ]


def best_few(rules: Rules) -> list[int]:
    """What is shown where no rule is significant: short ones, on different rows."""
    eligible = np.flatnonzero(~rules.is_redundant)
    merits = _evidence(rules, eligible) / rules.lengths[eligible]
    shown: list[int] = []
    for position in eligible[
        np.argsort(-merits, kind="stable")[:_TRIED_WITHOUT_SIGNIFICANCE]
    ].tolist():
        if all(set(rules.premise(position)).isdisjoint(rules.premise(other)) for other in shown):
            shown.append(position)
    return shown[:_SHOWN_WITHOUT_SIGNIFICANCE]


def _evidence(rules: Rules, positions: Ints) -> Floats:
    goal_rows, total = rules.conclusion.rows, rules.conclusion.total
    return evidence(rules.hits[positions], rules.covered[positions], goal_rows, total)


def _firsts(keys: Ints | Premises) -> Ints:
    """Where each distinct key first stands, from left to right."""
    return np.sort(np.unique(keys, return_index=True)[1])
