"""Proposes rules on the bucketed sample: a list that adds up, and others that are worth knowing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._refining.beam import Beam, Grown, Objective
from agoal_sql._refining.bucketed_sample import CellSums, Scores
from agoal_sql._refining.effort import Effort
from agoal_sql._refining.shorter_forms import shorter_forms
from agoal_sql._shortlist.cost import rule_cost
from agoal_sql._shortlist.response import GoalResponse, Response
from agoal_sql._shortlist.selection import Entrant, Model, Selection
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

_TRIED_PER_ROUND = 12
_STRONGEST_PER_SIDE = 3
# In standard errors of the gain, for each unit of the log of a rule's choices.
_GAIN_TOLL = 0.02


@value_type
class _AddedLikelihood(Objective):
    """What a rule would add to the model, less its cost."""

    response: Response
    dispersion: float
    needs_significance: bool = True
    refits = 1  # A later round can still better the rule.

    def benefits(self, sums: CellSums, whole_spread: float) -> Floats:
        # The base is refitted too, which takes up some of what a broad rule could explain.
        information = sums.spreads * np.maximum(1 - sums.spreads / whole_spread, 0) + 1
        information += self.response.skew(sums.rows, sums.totals, sums.residuals)
        benefits: Floats = sums.residuals**2 / (2 * information * self.dispersion)
        # A condition and its opposite say the same, and the one on fewer rows reads better.
        return benefits * (1 - 1e-3 * sums.spreads / whole_spread)

    def costs(self, log_choices: Floats, comparisons: Ints) -> Floats:
        return rule_cost(log_choices, comparisons) * self.needs_significance


@value_type
class _Gain(Objective):
    """Fukuda's gain: the hits beyond the base rate. A bound must keep out more than a stray row."""

    needs_significance: bool = False
    refits = 2

    def benefits(self, sums: CellSums, whole_spread: float) -> Floats:
        benefits: Floats = np.abs(sums.residuals) / np.sqrt(whole_spread)
        return benefits

    def costs(self, log_choices: Floats, comparisons: Ints) -> Floats:
        return _GAIN_TOLL * log_choices


def grow_list(beam: Beam, effort: Effort) -> list[Grown]:
    """The first round takes single conditions only.

    Effects that add up can also be written as their intersections, and a list that starts with
    those does not find its way back. A joint effect on an amount misplaces the single cuts, though,
    so an amount's list is also grown without that limit, and the better one is kept.
    """
    lists = [_grown(beam, effort, first=replace(beam, max_length=1))]
    if not isinstance(beam.response, GoalResponse):
        lists.append(_grown(beam, effort, first=beam))
    return max(lists, key=lambda grown: grown[1].worth)[0]


def _grown(beam: Beam, effort: Effort, first: Beam) -> tuple[list[Grown], Model]:
    """Each round searches on what the list leaves unexplained, and weighs its finds against it."""
    response, rules = beam.response, list[Grown]()
    model = Model((), response.base_score, np.zeros(0), log_likelihood=0, worth=0)
    for number, additions in enumerate(effort.additions):
        searcher = beam if number else first
        scores = Scores(model.base, [rule.terms for rule in rules], model.weights.tolist())
        objective = _AddedLikelihood(response, response.dispersion(model.log_likelihood))
        known = {rule.terms for rule in rules}
        found = searcher.search(scores, objective, _TRIED_PER_ROUND)
        if new := [rule for rule in found if rule.terms not in known]:
            offered, selection = _weighed(beam, [*rules, *new])
            model = selection.best(range(len(rules)), max_additions=additions)
            rules = [offered[position] for position in model.chosen]
        if number and {rule.terms for rule in rules} == known:
            break
    return _pruned(beam, rules, model)


def _pruned(beam: Beam, rules: list[Grown], model: Model) -> tuple[list[Grown], Model]:
    """Drops the conditions that only stood in for an effect which a later rule explains."""
    tried = {rule.terms for rule in rules}
    while True:
        forms = {form.terms: form for rule in rules for form in shorter_forms(beam, rule)}
        if not (new := [form for terms, form in forms.items() if terms not in tried]):
            return rules, model
        tried.update(forms)
        offered, selection = _weighed(beam, [*rules, *new])
        model = selection.best(range(len(rules)))
        rules = [offered[position] for position in model.chosen]


def greatest_gain(beam: Beam) -> list[Grown]:
    """At most one rule."""
    return beam.search(Scores(beam.response.base_score), _Gain(), 1)


def strongest_conditions(beam: Beam) -> list[Grown]:
    """For each side, the best condition of its most telling features, significant or not."""
    found = []
    for sign in beam.response.signs:
        response = replace(beam.response, signs=(sign,))
        objective = _AddedLikelihood(response, response.dispersion(0), needs_significance=False)
        singles = replace(beam, response=response, max_length=1)
        found += singles.search(Scores(response.base_score), objective, _STRONGEST_PER_SIDE)
    return sorted(found, key=lambda rule: -rule.merit)


def _weighed(beam: Beam, rules: Sequence[Grown]) -> tuple[list[Grown], Selection]:
    """The rules with their exact p-values on the sample, and a selection among them."""
    by_mask = beam.sample.by_mask(beam.response, [rule.terms for rule in rules])
    meets = by_mask.meets(range(len(rules)))
    signs = np.array([rule.sign for rule in rules], dtype=np.int64)
    counts = (by_mask.rows @ meets, by_mask.sums @ meets, signs)
    p_values, admitted = beam.response.p_values(*counts).tolist(), beam.response.admits(*counts)
    tested = [replace(rule, p_value=p) for rule, p in zip(rules, p_values, strict=True)]
    entrants = [
        Entrant(
            columns=frozenset(term.feature for term in rule.terms),
            comparisons=sum(term.comparisons for term in rule.terms),
            sign=rule.sign,
            choices=rule.choices,
            p_value=rule.p_value,
            is_eligible=is_admitted and rule.p_value * rule.choices <= SIGNIFICANCE,
        )
        for rule, is_admitted in zip(tested, admitted, strict=True)
    ]
    return tested, Selection(beam.response, by_mask, entrants)
