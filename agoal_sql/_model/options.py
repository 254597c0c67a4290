"""The options of a run, checked and in exact form. A threshold of None stands for `auto`."""

from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from typing import Any, Literal, Self, get_args

from agoal_sql._limits import DEFAULT_MAX_PREMISES
from agoal_sql._value_type import value_type

Search = Literal["goal", "complete"]
Binning = Literal["optimized", "quantile", "width"]

# The options of `mine` that steer the level-wise search, which a mean does not have.
GOAL_ONLY_OPTIONS = (
    "search",
    "min_correlation",
    "min_frequency",
    "max_correlation",
    "min_confidence",
    "negative",
    "quality_weights",
    "max_premises",
)
_MAY_BE_AUTO = ("min_correlation", "min_frequency", "min_confidence")


@value_type
class _Recordable:
    def recorded(self) -> dict[str, Any]:
        """As they are stored in JSON, and shown by `Result.settings`."""
        return {name: _recorded(name, value) for name, value in vars(self).items()}

    @classmethod
    def from_recorded(cls, recorded: Mapping[str, Any]) -> Self:
        """An option that an older release did not record keeps its default."""
        known = [field for field in fields(cls) if field.name in recorded]
        return cls(**{f.name: _read(f.name, f.type, recorded[f.name]) for f in known})


@value_type(kw_only=True)
class SourceOptions(_Recordable):
    """What chose the rows and columns of a run, and how their values were read."""

    engine: str
    columns: tuple[str, ...]
    exclude: tuple[str, ...]
    where: str | None
    missing: tuple[str | float, ...]
    decimal: str | None
    thousands: str | None
    date_order: str | None
    weight: str | None


@value_type(kw_only=True)
class SearchOptions(_Recordable):
    """What every kind of search takes."""

    goal: tuple[str, ...] = ()
    conclusion: str | None = None
    mean: str | None = None
    given: str | None = None
    holdout: Fraction = Fraction(0)
    seed: int = 0


@value_type(kw_only=True)
class MineOptions(SearchOptions):
    search: Search = "goal"
    min_correlation: Fraction | None = None
    min_frequency: Fraction | None = None
    max_correlation: Fraction = Fraction(1)
    max_length: int = 4
    min_confidence: Fraction = Fraction(0)
    negative: bool = False
    quality_weights: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    binning: Binning = "optimized"
    bins: int = 3
    refine: bool = False
    max_premises: int = DEFAULT_MAX_PREMISES


@value_type(kw_only=True)
class RangeOptions(SearchOptions):
    min_support: Fraction
    min_confidence: Fraction | None = None
    buckets: int
    exact: bool
    min_mean: Fraction | None = None
    max_mean: Fraction | None = None

    def mean_threshold(self, goal: str) -> Fraction | None:
        return self.min_mean if goal == "high" else self.max_mean

    def recorded(self) -> dict[str, Any]:
        """Without the options that have no meaning for its kind of outcome."""
        unused = ("min_mean", "max_mean") if self.mean is None else ("min_confidence",)
        return {name: value for name, value in super().recorded().items() if name not in unused}


def _recorded(name: str, value: Any) -> Any:
    if value is None and name in _MAY_BE_AUTO:
        return "auto"
    if isinstance(value, Fraction):
        return float(value)
    return list(value) if isinstance(value, tuple) else value


def _read(name: str, annotation: Any, value: Any) -> Any:
    if value is None or (value == "auto" and name in _MAY_BE_AUTO):
        return None
    if Fraction in (annotation, *get_args(annotation)):
        return Fraction(str(value))
    return tuple(value) if isinstance(value, list) else value
