"""One conclusion's rules, with their measures and significance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.premises import COVERED, HITS, Counted, Premises
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.sub_premises import RulesOfLength
from agoal_sql._stats.correction import adjusted, premise_choices
from agoal_sql._stats.measures import rule_measures
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class SearchSpace:
    """What the search could have found, which its p-values are corrected for."""

    goal_choices: int
    column_count: int
    choices: Floats  # Per condition.
    column_of: Ints  # Per condition, its column's position.

    def choices_of(self, premises: Premises) -> Floats:
        of_columns = premise_choices(premises.shape[1], self.column_count)
        with np.errstate(over="ignore"):
            choices: Floats = self.choices[premises].prod(axis=1) * self.goal_choices * of_columns
        return choices


@dataclass
class Rules(Counted):
    """A short premise is padded to the width of the longest."""

    conclusion: Conclusion
    lengths: Ints
    choices: Floats
    is_redundant: Flags
    is_refined: Flags
    measures: dict[str, Floats]

    def premise(self, rule: int) -> tuple[int, ...]:
        return tuple(self.premises[rule, : self.lengths[rule]].tolist())

    def find(self, premise: Sequence[int]) -> int | None:
        if len(premise) > self.premises.shape[1]:
            return None
        is_same = (self.premises[:, : len(premise)] == premise).all(axis=1)
        return next(iter(np.flatnonzero(is_same & (self.lengths == len(premise))).tolist()), None)

    def lighten(self, rule: int, choices: float) -> None:
        """For a rule that refinement has found too, among fewer choices."""
        self.choices[rule] = min(self.choices[rule], choices)
        own = np.s_[rule : rule + 1]
        self.measures["p_adjusted"][own] = adjusted(
            self.measures["p_value"][own], self.choices[own]
        )


def measure_rules(
    conclusion: Conclusion,
    by_length: Sequence[RulesOfLength],
    space: SearchSpace,
    quality_weights: Sequence[float],
) -> Rules:
    batches = [
        measured(
            conclusion,
            batch,
            space.choices_of(batch.premises),
            batch.is_redundant,
            quality_weights,
            is_refined=False,
        )
        for length, batch in enumerate(by_length, start=1)
        if len(batch.premises) or length == 1
    ]
    return joined(batches)


def measured(
    conclusion: Conclusion,
    counted: Counted,
    choices: Floats,
    is_redundant: Flags,
    quality_weights: Sequence[float],
    *,
    is_refined: bool,
) -> Rules:
    """From premises of one length."""
    hits, covered = counted.counts[:, 0, HITS], counted.counts[:, 0, COVERED]
    goal_rows, total = conclusion.rows, conclusion.total
    measures = rule_measures(
        hits, covered, goal_rows, total, quality_weights, negative=conclusion.negative
    )
    measures["p_adjusted"] = adjusted(measures["p_value"], choices)
    count, length = counted.premises.shape
    return Rules(
        counted.premises,
        counted.counts,
        conclusion=conclusion,
        lengths=np.full(count, length),
        choices=choices,
        is_redundant=is_redundant,
        is_refined=np.full(count, is_refined),
        measures=measures,
    )


def joined(batches: Sequence[Rules]) -> Rules:
    """Of one conclusion."""
    if len(batches) == 1:
        return batches[0]
    width = max(batch.premises.shape[1] for batch in batches)

    def padded(premises: Premises) -> Premises:
        return np.pad(premises, ((0, 0), (0, width - premises.shape[1])))

    arrays = {
        name: np.concatenate([getattr(batch, name) for batch in batches])
        for name in ("counts", "lengths", "choices", "is_redundant", "is_refined")
    }
    return Rules(
        premises=np.concatenate([padded(batch.premises) for batch in batches]),
        conclusion=batches[0].conclusion,
        measures={
            name: np.concatenate([batch.measures[name] for batch in batches])
            for name in batches[0].measures
        },
        **arrays,
    )
