"""What the description says of one column."""

from agoal_sql._errors import InputError
from agoal_sql._value_type import value_type


@value_type
class ColumnSpec:
    """Values are text here: what they mean depends on the column's type."""

    role: str | None = None
    short_name: str | None = None
    full_name: str | None = None
    cuts: tuple[str, ...] | None = None
    bins: int | None = None
    labels: tuple[str, ...] | None = None
    missing: tuple[str, ...] = ()
    special: tuple[str, ...] = ()  # Codes such as 999, which no interval holds.
    values: tuple[str, ...] | None = None
    ordered: bool = False  # Whether `values` are listed from the lowest to the highest.

    @property
    def is_binned(self) -> bool:
        return self.role == "continuous" or self.cuts is not None or self.bins is not None

    @property
    def describes_goals(self) -> bool:
        return self.is_binned or self.is_listed

    @property
    def is_listed(self) -> bool:
        return self.role == "categorical" or self.values is not None


def mistake(column: str, key: str, problem: str) -> InputError:
    return InputError(f"In the description, columns.{column}.{key} {problem}")
