"""Grows premises one condition at a time, keeping the few best at each step."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import ClassVar, NamedTuple

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._refining.bucketed_sample import BucketedSample, CellSums, Scores, Terms
from agoal_sql._refining.premise_sums import PremiseSums
from agoal_sql._refining.splits import Splits
from agoal_sql._shortlist.response import Response
from agoal_sql._shortlist.selection import without_each
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

_WIDTH = 2


@value_type
class Grown:
    terms: Terms
    sign: int
    choices: float
    merit: float
    p_value: float = 1.0  # Known once it has been counted.


class Objective(ABC):
    needs_significance: bool
    refits: ClassVar[int]  # The most steps that follow once a rule has its full length.

    @abstractmethod
    def benefits(self, sums: CellSums, whole_spread: float) -> Floats:
        """By premise and split. `whole_spread` is that of all rows."""

    @abstractmethod
    def costs(self, log_choices: Floats, comparisons: Ints) -> Floats:
        """A rule's merit is its benefit less its cost, and only one above 0 is of use."""


class _Extensions(NamedTuple):
    """Of some premises. The last three are by premise and split."""

    premises: Sequence[Terms]
    orders: Ints
    signs: Ints
    merits: Floats
    rule_merits: Floats  # Only of those that would be rules.


@value_type
class Beam:
    sample: BucketedSample
    response: Response  # With the sample's totals.
    splits: Splits
    max_length: int
    # By length: how many ways there were to choose the goal and the features of a premise.
    premise_choices: Callable[[int], float]

    def search(self, model: Scores, objective: Objective, count: int) -> list[Grown]:
        """The best few premises that would be rules, best first."""
        rules: dict[Terms, Grown] = {}
        frontier: list[Terms] = [()]
        tried, whole_spread, record = set(frontier), 0.0, -math.inf
        sums = PremiseSums(self.sample, self.response, model)
        for _ in range(self.max_length + objective.refits):
            by_cell = sums.of(frontier)
            whole_spread = whole_spread or float(self.splits.wholes(by_cell.spreads)[0])
            if not whole_spread:  # The model is sure of every row.
                break
            extensions = self._extend(frontier, by_cell, objective, whole_spread)
            best = islice(self._best_first(extensions, extensions.rule_merits), count)
            rules |= {rule.terms: rule for rule in best}
            leader = max(rules.values(), key=lambda rule: rule.merit, default=None)
            reached = extensions.merits.max() + (leader.merit if leader else 0)
            if reached <= record:
                break
            record = reached
            frontier = [
                premise
                for sign in self.response.signs
                for premise in self._growing(extensions, sign, tried)
            ]
            # Each condition of the best rule is fitted again, inside the others.
            frontier += without_each(leader.terms) if leader else []
            frontier = [premise for premise in dict.fromkeys(frontier) if premise not in tried]
            tried.update(frontier)
            if not frontier:
                break
        return sorted(rules.values(), key=lambda rule: -rule.merit)[:count]

    def choices(self, terms: Terms, length: int) -> float:
        return min(self.premise_choices(length) * math.prod(t.choices for t in terms), 1e300)

    def _growing(self, extensions: _Extensions, sign: int, tried: set[Terms]) -> list[Terms]:
        """The best new premises on one side that may take another condition."""
        has_room = np.array([[len(each) + 1 < self.max_length] for each in extensions.premises])
        merits = np.where(has_room & (extensions.signs == sign), extensions.merits, -np.inf)
        steps = (step.terms for step in self._best_first(extensions, merits))
        return list(islice((each for each in steps if each not in tried), _WIDTH))

    def _extend(
        self, premises: Sequence[Terms], by_cell: CellSums, objective: Objective, spread: float
    ) -> _Extensions:
        splits, response = self.splits, self.response
        orders = splits.orders(by_cell)
        sums = splits.sums(by_cell, orders)
        signs = np.where(sums.residuals > 0, 1, -1)
        so_far = [math.log(self.choices(premise, len(premise) + 1)) for premise in premises]
        log_choices = splits.log_choices + np.array(so_far)[:, None]

        rows, totals = (splits.wholes(each)[:, None] for each in (by_cell.rows, by_cell.totals))
        is_open = (sums.rows > 0) & (sums.rows < rows)
        if premises != [()]:  # A further condition must take the mean further, or it is redundant.
            is_open &= signs * (sums.totals * rows - totals * sums.rows) > 0
        is_open &= (signs == response.signs[0]) | (signs == response.signs[-1])
        for is_free, premise in zip(is_open, premises, strict=True):
            for term in premise:
                is_free[splits.of_feature[term.feature]] = False
        benefits = np.where(is_open, objective.benefits(sums, spread), -np.inf)
        comparisons = np.array([[sum(term.comparisons for term in each)] for each in premises])
        merits = benefits - objective.costs(log_choices, comparisons + splits.comparisons)

        def as_rules(tested: Flags) -> Floats:
            """The merits of those of the tested splits that would be rules."""
            own = np.nonzero(tested & (merits > 0))
            counts = (sums.rows[own].astype(np.int64), sums.totals[own], signs[own])
            is_rule = response.admits(*counts)
            if objective.needs_significance:
                is_rule &= response.surprise(*counts) >= log_choices[own] - math.log(SIGNIFICANCE)
            rule_merits = np.full(merits.shape, -np.inf)
            rule_merits[own] = np.where(is_rule, merits[own], -np.inf)
            return rule_merits

        # Significance is slow to test, so a feature's other splits wait until its best one fails.
        peaks = splits.peaks(merits)
        rule_merits = as_rules(merits == peaks.repeat(splits.counts, axis=1))
        if (is_undecided := (peaks > 0) & (splits.peaks(rule_merits) < peaks)).any():
            others = as_rules(is_undecided.repeat(splits.counts, axis=1))
            rule_merits = np.maximum(rule_merits, others)
        return _Extensions(premises, orders, signs, merits, rule_merits)

    def _best_first(self, extensions: _Extensions, merits: Floats) -> Iterator[Grown]:
        """One for each premise and feature."""
        splits = self.splits
        peaks = splits.peaks(merits)
        for place in np.argsort(-peaks, axis=None, kind="stable")[: np.isfinite(peaks).sum()]:
            premise, feature = divmod(int(place), peaks.shape[1])
            own = splits.of_feature[splits.features[feature]]
            split = own.start + int(merits[premise, own].argmax())
            term = splits.term(split, extensions.orders[premise])
            terms = tuple(sorted([*extensions.premises[premise], term]))
            sign, merit = int(extensions.signs[premise, split]), float(merits[premise, split])
            yield Grown(terms, sign, self.choices(terms, len(terms)), merit)
