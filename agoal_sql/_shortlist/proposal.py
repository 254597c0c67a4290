"""A rule on its way to the short list."""

from collections.abc import Callable

from agoal_sql._model.conditions import Condition
from agoal_sql._shortlist.selection import Entrant
from agoal_sql._value_type import value_type


@value_type(eq=False, kw_only=True)
class Proposal:
    conditions: tuple[Condition, ...]
    sign: int
    # How many rules it was picked from, which its p-value is multiplied by.
    choices: float
    # How many it beat when it was found. Settling its cuts later raises only `choices`.
    rivals: float
    p_value: float  # On the rows that it was found on.
    # For a rule of the level-wise search: its position there, and its counts on all searched rows.
    position: int | None = None
    covered: int = 0
    hits: int = 0

    @property
    def is_refined(self) -> bool:
        return self.position is None

    @property
    def identity(self) -> frozenset[str]:
        """Equal for two proposals that have the same premise."""
        return frozenset(condition.formula for condition in self.conditions)

    def entrant(self, *, is_eligible: bool = True) -> Entrant:
        return Entrant(
            columns=frozenset(condition.subject for condition in self.conditions),
            comparisons=sum(condition.comparisons for condition in self.conditions),
            sign=self.sign,
            choices=self.rivals,
            p_value=self.p_value,
            is_eligible=is_eligible,
        )


@value_type
class TestableRows:
    """Rows with `weight`, `held` and the response's column, and how a condition is tested there."""

    sql: str
    test: Callable[[Condition], str] = lambda condition: condition.test(condition.column.alias)

    def premise_test(self, proposal: Proposal) -> str:
        return str(
            proposal.conditions[0].column.sql.both(list(map(self.test, proposal.conditions)))
        )
