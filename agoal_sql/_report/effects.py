"""How the rules for a mean add up to a predicted amount."""

from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._report.axes import Scale, amount_scale
from agoal_sql._report.budget import PageBudget
from agoal_sql._report.phrases import Phrases
from agoal_sql._value_type import value_type


@value_type
class Effect:
    conditions: list[str]
    size: float


@value_type
class EffectChart:
    amount_name: str
    base: float
    effects: list[Effect]  # The highest first.
    scale: Scale


def effect_charts(run: MeanRuleRun, budget: PageBudget) -> list[EffectChart]:
    """One chart, or none where no rule is significant. It is whole, or it would not add up."""
    card, phrases = run.scorecard(None), Phrases(run)
    effects = [
        Effect([phrases.condition(run.conditions[i]) for i in rule.condition_ids], rule.weight)
        for rule in sorted(card.rules, key=lambda rule: -rule.weight)
    ]
    scale = amount_scale(0.0, [effect.size for effect in effects])
    return [EffectChart(phrases.name(card.subject), card.base, effects, scale)] if effects else []
