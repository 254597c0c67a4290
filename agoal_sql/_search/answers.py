"""A conclusion's answer: the search's rules and the refined ones, with its short list."""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Floats
from agoal_sql._counting.mask_counts import MaskCounts
from agoal_sql._counting.premises import Counted
from agoal_sql._model.conditions import Condition
from agoal_sql._search.pool import best_few
from agoal_sql._search.rules import Rules, joined, measured
from agoal_sql._shortlist.picking import CountedRule, ShortList
from agoal_sql._value_type import value_type


@value_type
class Answer:
    rules: Rules
    best: list[int]  # Positions in `rules`, the strongest first.
    # The scorecard. Where no rule is significant, the best few are shown with a weight of 0.
    base: float
    weights: Floats
    by_mask: MaskCounts  # Bit i is rule `best[i]`.


class ConditionList:
    """The search's conditions, and then those that refinement adds."""

    def __init__(self, searched: Sequence[Condition]) -> None:
        self.conditions = list(searched)
        self._added: dict[str, int] = {}

    def id_of(self, condition: Condition, searched_ids: dict[str, int]) -> int:
        """`searched_ids` are those of the conclusion at hand, by formula."""
        if condition.formula in searched_ids:
            return searched_ids[condition.formula]
        if condition.formula not in self._added:
            self._added[condition.formula] = len(self.conditions)
            self.conditions.append(condition)
        return self._added[condition.formula]


def answer_of(
    rules: Rules,
    short_list: ShortList,
    conditions: ConditionList,
    searched_ids: Sequence[int],
    quality_weights: Sequence[float],
) -> Answer:
    """Refined rules join the search's, unless it has them already."""
    is_refined = any(each.proposal.is_refined for each in short_list.counted)
    by_formula = {conditions.conditions[i].formula: i for i in searched_ids} if is_refined else {}
    batches, positions = [rules], {}
    for place, counted in enumerate(short_list.counted):
        proposal, position = counted.proposal, counted.proposal.position
        if position is None and counted.is_admitted:
            premise = [conditions.id_of(each, by_formula) for each in proposal.conditions]
            position = rules.find(premise)
            if position is None:
                positions[place] = len(rules.premises) + len(batches) - 1
                batches.append(_as_rules(rules, premise, counted, quality_weights))
                continue
        if position is not None:
            rules.lighten(position, proposal.choices)
            positions[place] = position
    rules, model = joined(batches), short_list.model
    best = [positions[place] for place in model.chosen]
    if best:
        return Answer(rules, best, model.base, model.weights, short_list.by_mask)
    shown = best_few(rules)
    return Answer(rules, shown, model.base, np.zeros(len(shown)), short_list.by_mask)


def _as_rules(
    searched: Rules, premise: list[int], rule: CountedRule, quality_weights: Sequence[float]
) -> Rules:
    groups = searched.counts.shape[1]
    counts = np.stack([rule.covered, rule.sums.astype(np.int64)], axis=1)[None, :groups]
    return measured(
        searched.conclusion,
        Counted(np.array([premise], dtype=np.int32), counts),
        np.array([rule.proposal.choices]),
        np.array([rule.is_redundant]),
        quality_weights,
        is_refined=True,
    )
