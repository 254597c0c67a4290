"""The rows that a rule, a range or a region selects."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from operator import attrgetter
from typing import Protocol

from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._value_type import value_type


class ColumnFinder(Protocol):
    """Gives a run's columns as some table or dialect has them."""

    def column(self, name: str) -> Column: ...

    def written_column(self, expression: str, option: str) -> Column:
        """For SQL that the user gave the run."""


class Premise(ABC):
    @property
    @abstractmethod
    def columns(self) -> list[Column]: ...

    @property
    @abstractmethod
    def conditions(self) -> tuple[Condition, ...]:
        """Those that each of its rows meets."""

    @abstractmethod
    def _sql(self, spell: Callable[[Column], str]) -> str: ...

    @property
    def predicate(self) -> str:
        """SQL on the source's own columns."""
        return self._sql(attrgetter("source_sql"))

    @property
    def test(self) -> str:
        """SQL on the aliases of a scope."""
        return self._sql(attrgetter("alias"))


@value_type
class Conjunction(Premise):
    """Conditions joined by AND."""

    members: tuple[Condition, ...]
    given: Column | None = None  # A Boolean column that must hold too.

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.members

    @property
    def columns(self) -> list[Column]:
        return [each.column for each in self.members] + ([self.given] if self.given else [])

    def _sql(self, spell: Callable[[Column], str]) -> str:
        tests = [each.test(spell(each.column)) for each in self.members]
        also = [spell(self.given)] if self.given else []
        return str(self.columns[0].sql.both([*tests, *also]))
