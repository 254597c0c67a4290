"""How much refinement each list gets. The work is shared out, so that many goals stay quick."""

from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._value_type import value_type

_ROUNDS_IN_ALL = 24
_MAX_ROUNDS = 6  # Those after a list is full look for better rules to swap in.
_ADDED_PER_ROUND = 2
# Longer rules are hard to read, and seldom pay for their choices.
_MAX_LENGTH, _MAX_LENGTH_WITHOUT_ROUNDS = 4, 2


@value_type
class Effort:
    # After the first, which takes single conditions only.
    rounds: int

    @classmethod
    def for_each_of(cls, list_count: int) -> "Effort":
        return cls(min(_ROUNDS_IN_ALL // list_count, _MAX_ROUNDS))

    @property
    def additions(self) -> list[int]:
        """The most rules that each round adds. With few rounds, the first does more."""
        first = max(MAX_BEST_RULES - _ADDED_PER_ROUND * self.rounds, _ADDED_PER_ROUND)
        return [first, *[_ADDED_PER_ROUND] * self.rounds]

    @property
    def max_length(self) -> int:
        return _MAX_LENGTH if self.rounds else _MAX_LENGTH_WITHOUT_ROUNDS
