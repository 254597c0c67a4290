"""A run of `mine` on a target: rules of the form premise => goal."""

import math
from contextlib import suppress

from agoal_sql._arrays import Floats, Ints
from agoal_sql._errors import InputError
from agoal_sql._model.conditions import find_goal
from agoal_sql._model.kinds.goal_run import GoalRun
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.records import GoalRecord
from agoal_sql._model.scorecard import Scorecard, WeightedRule
from agoal_sql._stats.measures import rule_measures
from agoal_sql._text import listed
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class RuleRun(ShortListedRun, GoalRun):
    """Its side tables are `gains`, and `singles`: each column's conditions, counted alone."""

    kind = "rules"
    private_columns = ("condition_ids",)
    side_table_names = ("gains", "singles")
    views = ("agoal_best_rules", "agoal_rules")

    def measures(
        self, goal: GoalRecord, hits: Ints, covered: Ints, goal_rows: int, total: int
    ) -> dict[str, Floats]:
        weights = self.options.quality_weights
        return rule_measures(hits, covered, goal_rows, total, weights, negative=goal.is_negative)

    def impossible_counts(self) -> str | None:
        return super().impossible_counts() or self._wider_than_a_condition()

    def _wider_than_a_condition(self) -> str | None:
        """The short list is counted in a scan of its own, after the conditions were."""
        if "mined_hits" in self.rows.column_names:
            return None  # A recount has one scan for all.
        for (_, rules), singles in zip(
            self.by_goal(), self.side_rows_by_goal("singles"), strict=True
        ):
            alone = {single["condition_id"]: single for single in singles.to_pylist()}
            for rule in self.leading_rows(rules):
                for index in alone.keys() & rule["condition_ids"]:
                    hits, covered = alone[index]["hits"], alone[index]["covered"]
                    if rule["hits"] > hits or rule["covered"] > covered:
                        return (
                            f"{rule['premise']} has {rule['hits']:,} hits in {rule['covered']:,} "
                            f"rows, but {self.conditions[index].words} has {hits:,} in {covered:,}"
                        )
        return None

    def scorecard(self, goal: object | None) -> Scorecard | None:
        return None if goal is None else self.scorecard_of(self.find_goal(goal))

    def scorecard_of(self, goal_number: int) -> Scorecard:
        goal, rules = list(self.by_goal())[goal_number]
        if goal.base_score is None:
            raise InputError(
                f"{self.title} was made by a release that had no probabilities. Mine again to get "
                "them."
            )
        weighted = tuple(
            WeightedRule(
                rule["rule_id"], tuple(rule["condition_ids"]), math.log(rule["odds_factor"])
            )
            for rule in self.leading_rows(rules)
            if rule["odds_factor"] != 1  # The best few of a goal that has no significant rule.
        )
        return Scorecard("probability", goal.goal, goal.base_score, weighted)

    def find_goal(self, wanted: object) -> int:
        """The position in `goals` of the one with this label, value or code."""
        own = self.in_dialect()
        definitions = [own.condition(record) for record in self.definitions]
        label = self.definitions[find_goal(wanted, definitions)].label
        searched = [None if goal.is_negative else goal.goal for goal in self.goals]
        with suppress(ValueError):
            return searched.index(label)
        raise InputError(
            f'{self.title} has no rules for "{label}", only for {listed(filter(None, searched))}. '
            "Mine again with that --goal."
        )
