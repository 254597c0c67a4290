"""What `--min-confidence auto` stands for in ranges and regions."""

from decimal import Context, Decimal
from fractions import Fraction
from itertools import count


def auto_confidence(goal_rows: int, total: int) -> Fraction:
    """About the confidence at twice the goal's odds, as a short decimal."""
    base_rate = Fraction(goal_rows, total)
    doubled = (Decimal(2 * goal_rows), Decimal(total + goal_rows))
    rounded = (Fraction(Context(prec=digits).divide(*doubled)) for digits in count(2))
    return next(rate for rate in rounded if base_rate < rate < 1)
