"""Picks a few rules per conclusion that each say something new.

The pick is greedy. A rule is scored on the rows that no chosen rule of similar or higher
confidence covers, so a sharper rule inside a broad one counts in full, and a variant does not.
"""

from collections.abc import Sequence

import numpy as np

from agoal_sql._arrays import Floats, Ints
from agoal_sql._counting.counter import COVERED, HITS, Counter
from agoal_sql._counting.premises import Premises
from agoal_sql._limits import MOST_BEST_RULES
from agoal_sql._search.rules import Rules
from agoal_sql._stats.measures import evidence

_MOST_WITHOUT_SIGNIFICANCE = 3
_NEAR_COPY_JACCARD = 0.7
_CLEARLY_SHARPER_ODDS = 1.5
_LEAST_NEW_SHARE = 0.25
_LEAST_NEW_EVIDENCE = 2.0
# Rules weighed per conclusion: (at least, at most). Each costs a pass over the rows at every pick.
_POOL_SIZE = (48, 1_000)
_POOL_ROWS = 4 * 10**8


class _Picker:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.chosen: list[int] = []
        self._is_sound = bool(rules.is_sound.any())
        self._most = MOST_BEST_RULES if self._is_sound else _MOST_WITHOUT_SIGNIFICANCE
        self._confidence = rules.measures["confidence"]
        self._surely_above = rules.measures["confidence_low"]
        self._pool = np.flatnonzero(rules.is_sound if self._is_sound else ~rules.is_redundant)
        self._scores = self._score(self._evidence(rules.counts[self._pool, 0]))
        self._keep(self._most_promising())

    def pick(self) -> bool:
        """Adds a rule. False once there is no use in counting again."""
        if not len(self._pool):
            return False
        best = int(self._scores.argmax())
        if self._is_sound and len(self.chosen) == self._most - 1:
            # The last place is kept for a rare rule that is surer than all the broad ones.
            surest = int(self._surely_above[self._pool].argmax())
            if self._surely_above[self._pool[surest]] > self._surely_above[self.chosen].max():
                best = surest
        self.chosen.append(int(self._pool[best]))
        self._keep(np.delete(np.arange(len(self._pool)), best))
        return len(self.chosen) < self._most and len(self._pool) > 0

    def request(self) -> tuple[Premises, int, list[list[list[int]]]]:
        """The pool outside the newest rule; then outside the most confident one, two, ..."""
        ranked = [self.rules.premise(rule) for rule in self._by_confidence()]
        sets = [ranked[:count] for count in range(1, len(ranked) + 1)]
        newest = [self.rules.premise(self.chosen[-1])]
        width = self.rules.lengths[self._pool].max()
        return self.rules.premises[self._pool, :width], self.rules.conclusion.goal, [newest, *sets]

    def rescore(self, goal_counts: Ints) -> None:
        outside = self.rules.conclusion.from_goal_counts(goal_counts)
        whole = self.rules.counts[self._pool, 0]
        shared = whole[:, COVERED] - outside[:, 0, COVERED]
        either = self.rules.covered[self.chosen[-1]] + outside[:, 0, COVERED]
        own, other = self._confidence[self._pool, None], self._confidence[self._by_confidence()]
        is_sharper = (self._surely_above[self._pool, None] > other) & (
            own * (1 - other) >= _CLEARLY_SHARPER_ODDS * other * (1 - own)
        )
        outside[:, 0] = whole
        new = outside[np.arange(len(whole)), (~is_sharper).sum(axis=1)]
        new_evidence = self._evidence(new)
        self._scores = self._score(new_evidence)
        self._keep(
            np.flatnonzero(
                (shared < _NEAR_COPY_JACCARD * either)
                & (new[:, HITS] >= _LEAST_NEW_SHARE * whole[:, HITS])
                & (new_evidence >= _LEAST_NEW_EVIDENCE)
            )
        )

    def _most_promising(self) -> Ints:
        least, most = _POOL_SIZE
        size = max(least, min(most, _POOL_ROWS // self.rules.conclusion.total))
        by_score = np.argsort(-self._scores, kind="stable")
        singles = by_score[self.rules.lengths[self._pool[by_score]] == 1]
        surest = np.argsort(-self._surely_above[self._pool], kind="stable")
        picks = [by_score[: size // 2], singles[: size // 3], surest[: size // 6]]
        return np.unique(np.concatenate(picks))

    def _by_confidence(self) -> list[int]:
        return sorted(self.chosen, key=lambda rule: -self._confidence[rule])

    def _evidence(self, counts: Ints) -> Floats:
        conclusion = self.rules.conclusion
        return evidence(counts[:, HITS], counts[:, COVERED], conclusion.rows, conclusion.total)

    def _score(self, pool_evidence: Floats) -> Floats:
        if not self._is_sound:
            return pool_evidence / self.rules.lengths[self._pool]
        # About minus the log of the corrected p-value, which favours the simpler of two rules.
        scores: Floats = pool_evidence - np.log(self.rules.choices[self._pool])
        return scores

    def _keep(self, positions: Ints) -> None:
        self._pool, self._scores = self._pool[positions], self._scores[positions]


def pick_short_lists(counter: Counter, found: Sequence[Rules]) -> list[list[int]]:
    """Per conclusion, positions in its rules, strongest first."""
    counter.engine.reporter.step("Picking the short list")
    pickers = [_Picker(rules) for rules in found]
    active = pickers
    while active := [picker for picker in active if picker.pick()]:
        counted = counter.count_outside([picker.request() for picker in active])
        for picker, counts in zip(active, counted, strict=True):
            picker.rescore(counts)
    return [picker.chosen for picker in pickers]
