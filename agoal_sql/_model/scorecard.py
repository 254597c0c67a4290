"""A short list whose rules add up: a row scores a base plus the weight of each rule it meets."""

from dataclasses import dataclass
from typing import Literal

# Probabilities are rounded, so that those of `apply` equal those of agoal_gains in any engine.
PROBABILITY_DECIMALS = 9


@dataclass(frozen=True)
class WeightedRule:
    rule_id: int
    condition_ids: tuple[int, ...]
    weight: float


@dataclass(frozen=True)
class Scorecard:
    # A probability is the logistic function of the score, and a mean is the score itself.
    predicts: Literal["probability", "predicted_mean"]
    subject: str  # The goal, or the amount.
    base: float
    rules: tuple[WeightedRule, ...]
