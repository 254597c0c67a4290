"""Picks a few rules per conclusion that each say something new.

The pick is greedy. A rule is scored on the rows that no chosen rule of similar or higher
confidence covers, so a sharper rule inside a broad one counts in full, and a variant does not.
As picks seldom raise a score, only the leading rules are counted again after each.
"""

import math
from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Floats, Ints, sorted_distinct
from agoal_sql._counting.counter import Counter, Question
from agoal_sql._counting.premises import COVERED, HITS
from agoal_sql._limits import MAX_BEST_RULES
from agoal_sql._search.rules import Rules
from agoal_sql._stats.measures import evidence

_MAX_WITHOUT_SIGNIFICANCE = 3
_NEAR_COPY_JACCARD = 0.7
_CLEARLY_SHARPER_ODDS = 1.5
# Intervals with nearly the same ends are nearly one test, so their number overstates the luck.
_CHOICES_PER_TEST = 1_000
_MIN_NEW_SHARE = 0.1
# What each further condition leaves of a score: of two similar rules, the shorter reads better.
_KEPT_PER_CONDITION = 0.9
_MIN_NEW_EVIDENCE = 2.0
# The rules that are weighed: the strongest, the strongest single conditions, and the surest.
_POOL = (60, 40, 20)
_LEADERS = 24


class _Picker:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.chosen: list[int] = []
        self._is_sound = bool(rules.is_sound.any())
        self._most = MAX_BEST_RULES if self._is_sound else _MAX_WITHOUT_SIGNIFICANCE
        self._confidence = rules.measures["confidence"]
        self._surely_above = rules.measures["confidence_low"]
        eligible = np.flatnonzero(rules.is_sound if self._is_sound else ~rules.is_redundant)
        scores = self._score(eligible, self._evidence(rules.counts[eligible, 0]))
        by_score = np.argsort(-scores, kind="stable")
        orders = (
            by_score,
            by_score[rules.lengths[eligible[by_score]] == 1],
            np.argsort(-self._surely_above[eligible], kind="stable"),
        )
        pool = sorted_distinct(np.concatenate([o[:n] for o, n in zip(orders, _POOL, strict=True)]))
        self._scores = dict(zip(eligible[pool].tolist(), scores[pool].tolist(), strict=True))
        # Per rule, how many chosen rules it has been compared with.
        self._compared = dict.fromkeys(self._scores, 0)
        self._asked: list[tuple[int, list[int], list[int]]] = []
        self._leaders = _LEADERS

    def questions(self) -> list[Question]:
        """Picks as far as the counts at hand allow. None are left once the list is complete."""
        while self._scores and len(self.chosen) < self._most:
            ranked = self._ranked()
            stale = [rule for rule in ranked if self._compared[rule] < len(self.chosen)]
            if not stale or stale[0] != ranked[0]:
                self.chosen.append(ranked[0])
                del self._scores[ranked[0]]
                self._leaders = _LEADERS
                continue
            self._asked = [(rule, *self._to_compare(rule)) for rule in stale[: self._leaders]]
            self._leaders *= 2
            premise, goal = self.rules.premise, self.rules.conclusion.goal
            if questions := [
                Question(premise(rule), tuple(map(premise, others)), goal)
                for rule, masking, alike in self._asked
                for others in [masking] * bool(masking) + [[other] for other in alike]
            ]:
                return questions
            self.answer(np.zeros((0, 2), dtype=np.int64))
        return []

    def answer(self, goal_counts: Ints) -> None:
        counts = iter(self.rules.conclusion.from_goal_counts(goal_counts))
        asked = np.array([rule for rule, _, _ in self._asked])
        whole = self.rules.counts[asked, 0]
        new, is_new = whole.copy(), np.ones(len(asked), dtype=bool)
        for index, (_, masking, alike) in enumerate(self._asked):
            if masking:
                new[index] = next(counts)
            for other in alike:
                apart = next(counts)[COVERED]
                either = self.rules.covered[other] + apart
                is_new[index] &= whole[index, COVERED] - apart < _NEAR_COPY_JACCARD * either
        # A rule gets no credit where other rules happen to cover its misses.
        its_share = self._evidence(whole) * new[:, HITS] / whole[:, HITS]
        new_evidence = np.minimum(self._evidence(new), its_share)
        is_new &= new[:, HITS] >= _MIN_NEW_SHARE * whole[:, HITS]
        is_new &= new_evidence >= _MIN_NEW_EVIDENCE
        scores = self._score(asked, new_evidence)
        for rule, score, stays in zip(asked.tolist(), scores.tolist(), is_new, strict=True):
            self._compared[rule], self._scores[rule] = len(self.chosen), score
            if not stays:
                del self._scores[rule]

    def _ranked(self) -> list[int]:
        ranked = sorted(self._scores, key=lambda rule: -self._scores[rule])
        if not self._is_sound or len(self.chosen) < self._most - 1:
            return ranked
        # The last place is kept for a rare rule that is surer than all the broad ones.
        surest_chosen = self._surely_above[self.chosen].max()
        return sorted(ranked, key=lambda rule: -max(self._surely_above[rule], surest_chosen))

    def _to_compare(self, rule: int) -> tuple[list[int], list[int]]:
        """The chosen rules whose rows do not count for this one, and those it could copy."""
        covered = self.rules.covered

        masking = [other for other in self.chosen if not self._is_sharper(rule, other)]
        alike = [
            other
            for other in self.chosen[self._compared[rule] :]
            if _NEAR_COPY_JACCARD <= covered[rule] / covered[other] <= 1 / _NEAR_COPY_JACCARD
        ]
        return masking, alike

    def _is_sharper(self, rule: int, other: int) -> bool:
        own, rate = float(self._confidence[rule]), float(self._confidence[other])
        by_odds = own * (1 - rate) >= _CLEARLY_SHARPER_ODDS * rate * (1 - own)
        if not by_odds or self._surely_above[rule] <= rate:
            return False
        # A longer rule's conditions have each been tested against the others. One that is no
        # longer may be the luckiest of many slices of the other's rows.
        if self.rules.lengths[rule] > self.rules.lengths[other]:
            return True
        on_misses = (1 - own) * math.log((1 - own) / (1 - rate)) if own < 1 else 0
        surprise = self.rules.covered[rule] * (own * math.log(own / rate) + on_misses)
        return bool(surprise >= math.log(self.rules.choices[rule] / _CHOICES_PER_TEST))

    def _evidence(self, counts: Ints) -> Floats:
        conclusion = self.rules.conclusion
        return evidence(counts[:, HITS], counts[:, COVERED], conclusion.rows, conclusion.total)

    def _score(self, rules: Ints, their_evidence: Floats) -> Floats:
        if not self._is_sound:
            return their_evidence / self.rules.lengths[rules]
        kept = _KEPT_PER_CONDITION ** (self.rules.lengths[rules] - 1)
        scores: Floats = their_evidence * kept - np.log(self.rules.choices[rules])
        return scores


def pick_short_lists(counter: Counter, found: Sequence[Rules]) -> list[list[int]]:
    """Per conclusion, positions in its rules, strongest first."""
    counter.engine.reporter.step("Picking the short list")
    pickers = [_Picker(rules) for rules in found]
    while asking := [(picker, asked) for picker in pickers if (asked := picker.questions())]:
        counts = counter.count_outside([question for _, asked in asking for question in asked])
        answers = np.split(counts, np.cumsum([len(asked) for _, asked in asking])[:-1])
        for (picker, _), answer in zip(asking, answers, strict=True):
            picker.answer(answer)
    return [picker.chosen for picker in pickers]
