"""Chooses, among a few dozen candidate rules, those that add up to the best model.

A list is worth its log likelihood, less a cost for each rule. Starting from a list, the move that
raises its worth most is made until none does: add a rule, drop one, or swap one for another.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.mask_counts import MaskCounts
from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._shortlist.cost import least_addition, luck_among, rule_cost
from agoal_sql._shortlist.response import Response
from agoal_sql._stats.additive import fit_means
from agoal_sql._stats.correction import surprise_of
from agoal_sql._value_type import value_type

Item = TypeVar("Item")

# So many of the candidates that look best by a quick estimate are fitted in full.
_FITTED_PER_MOVE = 3
# Two rules whose rows correlate this strongly are one finding, even if both together fit better.
_NEAR_COPY = 0.9
# Differences in worth below these, plain and relative, come from the fitting and not the rules.
_NO_BETTER, _ROUNDING = 1e-3, 1e-12


@value_type(kw_only=True)
class Entrant:
    """A candidate rule, as the selection sees it. Its position is its bit in the masks."""

    columns: frozenset[object]
    comparisons: int
    sign: int
    choices: float
    p_value: float
    is_eligible: bool  # Significant alone, and within the user's floors.


@value_type
class Model:
    chosen: tuple[int, ...]  # Positions among the entrants.
    base: float
    weights: Floats
    log_likelihood: float
    worth: float

    def scores(self, by_mask: MaskCounts) -> Floats:
        scores: Floats = self.base + by_mask.meets(self.chosen) @ self.weights
        return scores

    def in_order(self, chosen: tuple[int, ...]) -> "Model":
        weights = self.weights.take(list(map(self.chosen.index, chosen)))
        return Model(chosen, self.base, weights, self.log_likelihood, self.worth)


class Selection:
    def __init__(
        self, response: Response, by_mask: MaskCounts, entrants: Sequence[Entrant]
    ) -> None:
        self.response, self.by_mask, self.entrants = response, by_mask, entrants
        log_choices = np.log([each.choices for each in entrants])
        comparisons = np.array([each.comparisons for each in entrants], dtype=np.int64)
        surprise = surprise_of(np.array([each.p_value for each in entrants]))
        self._costs = rule_cost(log_choices, comparisons)
        self._least_additions = least_addition(log_choices, surprise)
        self._luck = luck_among(log_choices)
        self._signs = np.array([each.sign for each in entrants], dtype=np.int64)
        self._eligible = [position for position, each in enumerate(entrants) if each.is_eligible]
        self._fitted: dict[frozenset[int], Model] = {}

    def best(self, start: Sequence[int] = (), max_additions: int = MAX_BEST_RULES) -> Model:
        most = min(MAX_BEST_RULES, len(start) + max_additions)
        while True:
            model = self._climb(
                tuple(each for each in start if each in self._eligible)[:most], most
            )
            if (idle := self._adding_too_little(model)) is None:
                return model
            self._eligible.remove(idle)
            start = model.chosen

    def _climb(self, start: tuple[int, ...], most: int) -> Model:
        model = self.fit_best([start[:size] for size in range(len(start) + 1)])
        while True:
            chosen, newcomers = model.chosen, self._promising(model)
            better = model
            if newcomers and len(chosen) < most:
                better = self.fit_best([(*chosen, new) for new in newcomers])
            if better.worth <= model.worth and chosen:
                swaps = [(*rest, new) for rest in without_each(chosen) for new in newcomers]
                better = self.fit_best(without_each(chosen) + swaps)
            if better.worth <= model.worth + _NO_BETTER + _ROUNDING * abs(model.worth):
                return model
            model = better

    def _adding_too_little(self, model: Model) -> int | None:
        """The rule that falls furthest short of what it must add to the others."""
        chosen = list(model.chosen)
        if len(chosen) < 2:
            return None
        by_mask, less_one = self.by_mask.narrowed_to(chosen), ~np.eye(len(chosen), dtype=bool)
        shorter = self._fit(without_each(model.chosen))
        added = model.log_likelihood - np.array([each.log_likelihood for each in shorter])
        needed = [
            self._luck[each]
            if self._brings_no_column(chosen, each)
            else self._least_additions[each]
            for each in chosen
        ]
        margins = added - needed
        if len(twins := _near_copies(by_mask, len(chosen))):
            return chosen[int(twins[added[twins].argmin()])]
        if intersections := [place for place in range(len(chosen)) if self._joins(chosen, place)]:
            # Effects that add up as rates do not quite add up as log odds. That is no finding.
            models = np.vstack([np.ones(len(chosen), dtype=bool), less_one[intersections]])
            meets, deviations = by_mask.meets(range(len(chosen))), self.response.squared_deviations
            whole, *without = fit_means(meets, by_mask.rows, by_mask.sums, models, deviations)[0]
            as_rates = whole - np.array(without) - self._costs[chosen][intersections]
            margins[intersections] = np.minimum(margins[intersections], as_rates)
        return chosen[int(margins.argmin())] if margins.min() < 0 else None

    def _brings_no_column(self, chosen: list[int], rule: int) -> bool:
        others = (self.entrants[each].columns for each in chosen if each != rule)
        return self.entrants[rule].columns <= frozenset().union(*others)

    def _joins(self, chosen: list[int], place: int) -> bool:
        """Whether a rule only brings together columns that shorter rules of the list have."""
        columns = [self.entrants[each].columns for each in chosen]
        shorter = [others for others in columns if len(others) < len(columns[place])]
        return columns[place] <= frozenset().union(*shorter)

    def ranked(self, start: Sequence[int]) -> Model:
        """The best list, in the order in which each rule adds most to those before it."""
        chosen, order = self._making_room(self.best(start)).chosen, tuple[int, ...]()
        while len(order) < len(chosen) - 1:
            order = self.fit_best([(*order, new) for new in chosen if new not in order]).chosen
        return self.fit_best([(*order, *(last for last in chosen if last not in order))])

    def _making_room(self, model: Model) -> Model:
        """A full list's weakest rule gives way to a rare one that changes its rows outright."""
        others = [each for each in self._eligible if each not in model.chosen]
        if len(model.chosen) < MAX_BEST_RULES or not others:
            return model
        longer = self._fit([(*model.chosen, new) for new in others])
        weights = [each.weights[-1] if each.worth > model.worth else 0 for each in longer]
        if max(weights) < self.response.outstanding_weight:
            return model
        rare = others[int(np.argmax(weights))]
        return self.fit_best([(*rest, rare) for rest in without_each(model.chosen)])

    def fit_best(self, lists: Sequence[tuple[int, ...]]) -> Model:
        return max(self._fit(lists), key=lambda model: model.worth)

    def _fit(self, lists: Sequence[tuple[int, ...]]) -> list[Model]:
        """The same rules are fitted only once, in whatever order they come."""
        if new := [chosen for chosen in lists if frozenset(chosen) not in self._fitted]:
            self._fitted |= {frozenset(model.chosen): model for model in self._fit_anew(new)}
        return [self._fitted[frozenset(chosen)].in_order(chosen) for chosen in lists]

    def _fit_anew(self, lists: Sequence[tuple[int, ...]]) -> Iterator[Model]:
        """A list in which a rule works against its side is worth nothing."""
        involved = sorted(set().union(*lists))
        uses = np.array([[each in chosen for each in involved] for chosen in lists], dtype=bool)
        likelihoods, coefficients = self.response.fit(self.by_mask.narrowed_to(involved), uses)
        costs, signs = self._costs[involved], self._signs[involved]
        is_contrary = (uses & (coefficients[:, 1:] * signs <= 0)).any(axis=1)
        worths = np.where(is_contrary, -np.inf, likelihoods - uses @ costs)
        for place, chosen in enumerate(lists):
            yield Model(
                chosen=tuple(sorted(chosen)),
                base=coefficients.item(place, 0),
                weights=coefficients[place, 1:][uses[place]],
                log_likelihood=likelihoods.item(place),
                worth=worths.item(place),
            )

    def _promising(self, model: Model) -> list[int]:
        """By the score test: what each would add to the model, were the others refitted."""
        others = [position for position in self._eligible if position not in model.chosen]
        by_mask, response = self.by_mask, self.response
        expected = response.expected(model.scores(by_mask))
        spread = by_mask.rows * response.variances(expected)
        known = np.column_stack([np.ones(len(spread)), by_mask.meets(model.chosen)])
        new = by_mask.meets(others).astype(np.float64)
        shared = (known.T * spread) @ new
        explained = np.linalg.lstsq((known.T * spread) @ known, shared, rcond=None)[0]
        information = np.maximum(spread @ new - (shared * explained).sum(axis=0), 0) + 1
        slopes = (by_mask.sums - by_mask.rows * expected) @ new
        slopes = np.maximum(slopes * self._signs[others], 0)
        gains = slopes**2 / (2 * information * response.dispersion(model.log_likelihood))
        worths = gains - self._costs[others]
        return [others[i] for i in np.argsort(-worths, kind="stable")[:_FITTED_PER_MOVE]]


def _near_copies(by_mask: MaskCounts, count: int) -> Ints:
    meets, shares = by_mask.meets(range(count)), by_mask.rows / by_mask.rows.sum()
    centred = meets - shares @ meets
    covariances = (centred.T * shares) @ centred
    variances = np.diag(covariances)
    is_close = covariances >= _NEAR_COPY * np.sqrt(np.outer(variances, variances))
    return np.flatnonzero(is_close.sum(axis=1) > 1)


def without_each(items: tuple[Item, ...]) -> list[tuple[Item, ...]]:
    return [items[:place] + items[place + 1 :] for place in range(len(items))]
