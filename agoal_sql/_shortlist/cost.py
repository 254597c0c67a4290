"""What a rule must add to a list's log likelihood to be worth its place."""

import numpy as np

from agoal_sql._arrays import Floats, Ints

# Shares of the log of a rule's choices. They overlap, so the whole would overstate its luck.
_COST_SHARE, _LUCK_SHARE = 0.3, 0.9
_PER_FURTHER_COMPARISON = 4.0
_NEW_SHARE_OF_EVIDENCE = 0.1


def rule_cost(log_choices: Floats, comparisons: Ints) -> Floats:
    """It is low for a single condition, since a listed rule has proved itself alone already.

    Each further condition or bound costs extra: a shorter rule reads better, and holds better on
    new rows.
    """
    return _COST_SHARE * log_choices + _PER_FURTHER_COMPARISON * (comparisons - 1)


def luck_among(log_choices: Floats) -> Floats:
    """What the luckiest of so many rules could add by chance."""
    return _LUCK_SHARE * log_choices


def least_addition(log_choices: Floats, surprise: Floats) -> Floats:
    """`surprise` is -log of the rule's own p-value.

    A slice or a near copy of a listed rule is significant on borrowed evidence. So a rule must add
    a fair share of its evidence, or else more than the luckiest of its choices would.
    """
    return np.minimum(_NEW_SHARE_OF_EVIDENCE * surprise, luck_among(log_choices))
