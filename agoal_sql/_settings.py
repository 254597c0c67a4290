"""The options of a search, checked and in exact form. None stands for `auto`."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from agoal_sql._errors import UsageError

Threshold = float | str | Fraction | Decimal

_MAX_DECIMAL_PLACES = 40


@dataclass(frozen=True)
class MineSettings:
    search: str
    min_correlation: Fraction | None
    min_frequency: Fraction | None
    max_correlation: Fraction
    max_length: int
    min_confidence: Fraction
    negative: bool
    quality_weights: tuple[float, ...]
    binning: str
    bins: int
    holdout: Fraction
    max_premises: int
    seed: int


@dataclass(frozen=True)
class RangeSettings:
    min_support: Fraction
    min_confidence: Fraction | None
    buckets: int
    exact: bool
    seed: int


def fraction(value: Threshold, flag: str) -> Fraction:
    """A float counts as the decimal that it prints as, so that 7 of 100 meets 0.07."""
    text = str(value).strip()
    exact = value if isinstance(value, Fraction) else None
    try:
        number = Decimal(text.removesuffix("%"))
        if number.is_finite() and abs(number.adjusted()) <= _MAX_DECIMAL_PLACES:
            exact = Fraction(number) / (100 if text.endswith("%") else 1)
    except InvalidOperation:
        pass
    if exact is None or not 0 <= exact <= 1:
        raise UsageError(f"{flag} must be a fraction from 0 to 1, such as 0.05 or 5%, not {text}.")
    return exact


def fraction_or_auto(value: Threshold | None, flag: str) -> Fraction | None:
    return None if value is None or str(value).lower() == "auto" else fraction(value, flag)


def whole_number(value: object, flag: str, least: int, most: int | None = None) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    number = int(str(value)) if is_whole else least - 1
    if number < least or (most is not None and number > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most:,}"
        raise UsageError(f"{flag} must be a whole number, {allowed}, not {value!r}.")
    return number


def seed_of(value: object) -> int:
    return whole_number(value, "--seed", 0, 2**31 - 1)


def one_of(value: object, flag: str, choices: Sequence[str]) -> str:
    if value not in choices:
        raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {value!r}.")
    return str(value)


def four_weights(value: str | Sequence[float]) -> tuple[float, ...]:
    try:
        weights = tuple(map(float, value.split(",") if isinstance(value, str) else value))
    except (TypeError, ValueError):
        weights = ()
    if len(weights) != 4 or not all(map(math.isfinite, weights)):
        raise UsageError(
            "--quality-weights must be four numbers, for f_all, f_goal, confidence and "
            f"correlation, such as 1,1,2,1, not {value!r}."
        )
    return weights


def as_recorded(settings: MineSettings | RangeSettings) -> dict[str, Any]:
    """The settings as they are stored in JSON."""
    return {
        name: "auto" if value is None else float(value) if isinstance(value, Fraction) else value
        for name, value in vars(settings).items()
    }
