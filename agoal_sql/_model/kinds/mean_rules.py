"""A run of `mine --mean`: rules for where an amount is high, and where it is low."""

from agoal_sql._errors import UsageError
from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.scorecard import Scorecard, WeightedRule
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class MeanRuleRun(ShortListedRun, AmountRun):
    """Its high and low rules are one short list, whose effects add up."""

    kind = "mean_rules"
    private_columns = ("condition_ids",)
    side_table_names = ("mean_profiles",)
    views = ("agoal_mean_rules",)

    def scorecard(self, goal: object | None) -> Scorecard:
        if goal is not None:
            raise UsageError(
                f"{self.title} is on a mean, so each row gets its predicted_mean. Leave --goal out."
            )
        best = [rule for _, rules in self.by_goal() for rule in self.leading_rows(rules)]
        weighted = tuple(
            WeightedRule(rule["rule_id"], tuple(rule["condition_ids"]), rule["effect"])
            for rule in best
            if rule["is_significant"]
        )
        first = self.goals[0]
        return Scorecard("predicted_mean", first.target, first.base_score or 0.0, weighted)
