"""The two ways in which `apply` scores a row: by the first rule met, or by all rules added up."""

from abc import ABC, abstractmethod
from typing import Literal

import numpy as np

from agoal_sql._arrays import Flags, to_arrow
from agoal_sql._columns.renaming import beside
from agoal_sql._engine.dialect import Dialect
from agoal_sql._errors import LimitError, UsageError
from agoal_sql._limits import MAX_APPLIED_RULES
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.premise import Conjunction
from agoal_sql._model.run import Row
from agoal_sql._model.scorecard import PROBABILITY_DECIMALS, Scorecard
from agoal_sql._reporter import Reporter
from agoal_sql._scoring.other_rows import InDialect, OtherRows
from agoal_sql._text import unused_name
from agoal_sql._value_type import value_type

WhichRules = Literal["best", "significant"]


@value_type
class Scorer(ABC):
    run: ShortListedRun
    where: str | None

    @property
    def subject(self) -> str | None:
        """The goal or the amount that it predicts, if that is a single one."""
        return None

    @property
    @abstractmethod
    def added_columns(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def condition_ids(self) -> list[tuple[int, ...]]:
        """Of each rule that it uses."""

    @abstractmethod
    def _template(self, dialect: Dialect, names: list[str]) -> tuple[str, dict[str, object]]:
        """Its name, and the values that only this scorer gives it."""

    def select(self, other: OtherRows, table: str, dialect: Dialect) -> str:
        """One SELECT for the table's rows with the added columns."""
        finder = InDialect(other, dialect)
        predicates = [
            Conjunction(tuple(self.run.condition(index, finder) for index in ids)).predicate
            for ids in self.condition_ids
        ]
        names = [column.name for column in other.columns.all]
        template, values = self._template(dialect, names)
        return dialect.render(
            template,
            table=table,
            where=self._row_filter(other, dialect),
            columns=beside(
                [(name, dialect.identifier(name)) for name in names], self.added_columns
            ),
            predicates=predicates,
            **values,
        )

    def _row_filter(self, other: OtherRows, dialect: Dialect) -> str | None:
        if self.where is None:
            return None
        if dialect is other.engine.dialect:
            return other.written_column(self.where, "--where").source_sql
        return str(dialect.macros("columns/predicates").users(self.where))


@value_type
class FirstRuleMet(Scorer):
    rules: list[Row]  # The strongest first.

    @property
    def added_columns(self) -> tuple[str, ...]:
        return ("predicted_goal", "rule_id", "rule_confidence")

    @property
    def condition_ids(self) -> list[tuple[int, ...]]:
        return [tuple(rule["condition_ids"]) for rule in self.rules]

    def _template(self, dialect: Dialect, names: list[str]) -> tuple[str, dict[str, object]]:
        return "export/first_rule_met", {
            "rule_ids": [rule["rule_id"] for rule in self.rules],
            "goals": [dialect.text(rule["goal"]) for rule in self.rules],
            "confidences": [_double(dialect, rule["confidence"]) for rule in self.rules],
            "alias": unused_name("agoal_rule_id", names),
        }


@value_type
class RulesAddedUp(Scorer):
    scorecard: Scorecard

    @property
    def subject(self) -> str:
        return self.scorecard.subject

    @property
    def added_columns(self) -> tuple[str, ...]:
        return (self.scorecard.predicts, "rule_ids")

    @property
    def condition_ids(self) -> list[tuple[int, ...]]:
        return [rule.condition_ids for rule in self.scorecard.rules]

    def _template(self, dialect: Dialect, names: list[str]) -> tuple[str, dict[str, object]]:
        card = self.scorecard
        return "export/rules_added_up", {
            "rule_ids": [rule.rule_id for rule in card.rules],
            "weights": [_double(dialect, rule.weight) for rule in card.rules],
            "base": _double(dialect, card.base),
            "predicts": card.predicts,
            "decimals": PROBABILITY_DECIMALS,
        }


def choose_scorer(
    run: ShortListedRun, goal: object, which: WhichRules, where: str | None, reporter: Reporter
) -> Scorer:
    if run.source_options.where and where is None:
        reporter.warn(
            f"The rules were counted only where {run.source_options.where}, but are applied to "
            "every row. Repeat that with --where if they should not be."
        )
    scorecard = run.scorecard(goal)
    if scorecard is None:
        reporter.note(
            "rule_confidence describes the rule, not the row. For each row's own probability of a "
            "goal, name it with --goal."
        )
        return FirstRuleMet(run, where, _strongest_first(run, which, reporter))
    if which != "best":
        raise UsageError("Only the rules of the short list add up. Leave --rules out.")
    if not scorecard.rules:
        reporter.warn(
            f'{run.title} has no significant rule for "{scorecard.subject}", so every row gets '
            f"the same {scorecard.predicts}."
        )
    return RulesAddedUp(run, where, scorecard)


def _strongest_first(run: ShortListedRun, which: WhichRules, reporter: Reporter) -> list[Row]:
    rows = run.rows

    def flags(name: str) -> Flags:
        return np.array(rows[name].to_pylist(), dtype=bool)

    positive = np.array([kind == "positive" for kind in rows["kind"].to_pylist()], dtype=bool)
    offered = positive & (flags("is_best") if which == "best" else ~flags("is_redundant"))
    usable = offered & flags("is_significant")
    if not usable.any():
        usable = positive & flags("is_best")
        reporter.warn(f"{run.title} has no significant rule, so these predictions may be chance.")
    if usable.sum() > MAX_APPLIED_RULES:
        raise LimitError(
            f"That is {usable.sum():,} rules, and the limit is {MAX_APPLIED_RULES:,}. Use "
            "--rules best, or mine again with --min-confidence."
        )
    return sorted(rows.take(to_arrow(np.flatnonzero(usable))).to_pylist(), key=_rank)


def _rank(rule: Row) -> tuple[bool, float, int, int]:
    """Within one goal, this is the order of confidence.

    Across goals, a rule that barely beats a common goal's base rate must not hide a strong rule
    for a rare goal.
    """
    is_mostly_wrong = 2 * rule["hits"] <= rule["covered"]
    return is_mostly_wrong, -rule["correlation"], -rule["covered"], rule["rule_id"]


def _double(dialect: Dialect, number: float) -> str:
    return str(dialect.macros("columns/predicates").cast(repr(number), "DOUBLE"))
