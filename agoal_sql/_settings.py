"""Checks the value of one option, and gives it in exact form."""

import math
import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeVar, cast

from agoal_sql._errors import UsageError

Threshold = float | str | Fraction | Decimal
Names = str | Sequence[str] | None
Choice = TypeVar("Choice", bound=str)

_MAX_DECIMAL_PLACES = 40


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


def one_of(value: object, flag: str, choices: Sequence[Choice]) -> Choice:
    if value not in choices:
        raise UsageError(f"{flag} must be one of {', '.join(choices)}, not {value!r}.")
    return choices[choices.index(value)]


def holdout_share(value: Threshold | None) -> Fraction:
    share = fraction(value or 0, "--holdout")
    if share == 1:
        raise UsageError("--holdout must be below 1, or no row is left to search on.")
    return share


def as_list(values: object) -> list[Any]:
    """One value, or any collection of them, such as a pandas Index."""
    if values is None:
        return []
    is_collection = isinstance(values, Iterable) and not isinstance(values, str)
    return list(cast(Iterable[Any], values)) if is_collection else [values]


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


def names_of(value: object, flag: str) -> list[str]:
    """The names of columns. A Series holds a column's values, and is a common slip."""
    names = [str(name) for name in as_list(value)]
    is_column = bool(names) and type(value).__name__ in ("Series", "ndarray", "ChunkedArray")
    if is_column and (len(set(names)) < len(names) or not isinstance(as_list(value)[0], str)):
        raise UsageError(
            f"{flag} takes the name of a column, not its values. Put the values in the frame, as "
            'in frame.assign(outcome=values), and pass the name: "outcome".'
        )
    return names


def amount_name(mean: object) -> str | None:
    names = names_of(mean, "--mean")
    if mean is not None and len(names) != 1:
        raise UsageError("--mean takes the name of one column.")
    return names[0] if names else None
