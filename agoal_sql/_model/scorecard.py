"""A short list whose rules add up: a row scores a base plus the weight of each rule it meets."""

from typing import Literal

from agoal_sql._value_type import value_type

# Probabilities are rounded, so that those of `apply` equal those of agoal_gains in any engine.
PROBABILITY_DECIMALS = 9


@value_type
class WeightedRule:
    rule_id: int
    condition_ids: tuple[int, ...]
    weight: float


@value_type
class Scorecard:
    # A probability is the logistic function of the score, and a mean is the score itself.
    predicts: Literal["probability", "predicted_mean"]
    subject: str  # The goal, or the amount.
    base: float
    rules: tuple[WeightedRule, ...]
