"""A conclusion's conditions on a continuous column: its optimized ranges."""

import math
from fractions import Fraction

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._stats.optimizers import Span, optimize_confidence, optimize_gain

# A sharp range covers this share of all rows, or of a rare conclusion's rows if that is less.
_SHARP_SUPPORT = 0.05
_SHARP_SHARE_OF_GOAL = 0.25
_SHARP_LEAST_SAMPLED_ROWS = 10
# The best range on pure noise seldom lies this many standard errors above the base rate.
_STANDS_OUT = 4.5
_SAME_RATE = 2.0
_SAME_SIZE = 0.85
_LIKELIHOOD_ROUNDS = 4


class RangeChooser:
    """Counts may be estimates from a sample, in which one row stands for `scale` rows."""

    def __init__(
        self, depths: Ints, hits: Ints, conclusion: Conclusion, scale: float, broad: Span | None
    ) -> None:
        """`broad` is the range with the most hits beyond the base rate."""
        self._depths, self._hits, self._scale, self._broad = depths, hits, scale, broad
        self._goal_rows, self._total = conclusion.rows, conclusion.total
        self._base_rate = conclusion.base_rate

    @property
    def stands_out(self) -> bool:
        return self._broad is not None and self._stands_out(self._broad)

    def spans(self) -> list[Span]:
        """A broad range and a sharp one; more where the column clearly matters."""
        broad = self._broad
        if broad is None or broad.confidence <= self._base_rate:
            return []
        least = min(_SHARP_SUPPORT * self._total, _SHARP_SHARE_OF_GOAL * self._goal_rows)
        least = min(max(least, _SHARP_LEAST_SAMPLED_ROWS * self._scale), broad.covered)
        sharp = optimize_confidence(self._depths, self._hits, math.ceil(least)) or broad
        spans = [broad, sharp]
        if self.stands_out:
            middle = self._gain_over(float(broad.confidence + sharp.confidence) / 2)
            for span in (self._likeliest(broad), broad, middle, sharp, self._second_peak(broad)):
                if span and self._adds_to(spans, opened := self._opened(span)):
                    spans.append(opened)
        return [span for span in dict.fromkeys(spans) if span.confidence > self._base_rate]

    def _stands_out(self, span: Span) -> bool:
        rate, share = float(self._base_rate), span.covered / self._total
        variance = self._scale * span.covered * max(1 - share, 0) * rate * (1 - rate)
        return span.hits - rate * span.covered > _STANDS_OUT * math.sqrt(variance)

    def _gain_over(self, rate: float) -> Span | None:
        return optimize_gain(self._depths, self._hits, Fraction(rate).limit_denominator(10**7))

    def _likeliest(self, span: Span) -> Span:
        """The range that best fits "one rate inside, another outside".

        For a rare goal, a single stray hit pays for stretching the broad range a long way. At
        fixed rates the likeliest range is one of maximum gain, so rates and range take turns.
        """
        rows, hits = int(self._depths.sum()), int(self._hits.sum())
        for _ in range(_LIKELIHOOD_ROUNDS):
            inside = (span.hits + 0.5) / (span.covered + 1)
            outside = (hits - span.hits + 0.5) / (rows - span.covered + 1)
            if inside <= outside:
                break
            miss_cost = math.log((1 - outside) / (1 - inside))
            better = self._gain_over(miss_cost / (miss_cost + math.log(inside / outside)))
            if better is None or better == span:
                break
            span = better
        return span

    def _second_peak(self, broad: Span) -> Span | None:
        """Such as the other end of a U shape."""
        hits = self._hits.copy()
        hits[broad.first : broad.last + 1] = 0
        second = optimize_gain(self._depths, hits, self._base_rate)
        if second is None or not (second.last < broad.first or second.first > broad.last):
            return None
        return second if self._stands_out(second) else None

    def _opened(self, span: Span) -> Span:
        """Chance often stops a range just short of an end. If the rest is alike, it is taken in."""
        last = len(self._depths) - 1
        if span.first == 0 or span.last == last:
            return span
        options = [self._span(0, span.last), self._span(span.first, last)]
        wider = min(options, key=lambda option: option.covered - option.hits)
        added, rate = wider.covered - span.covered, float(wider.confidence)
        error = math.sqrt(self._scale * rate * (1 - rate) * (1 / max(added, 1) + 1 / span.covered))
        drop = float(span.confidence) - (wider.hits - span.hits) / max(added, 1)
        return wider if drop <= _SAME_RATE * error else span

    def _adds_to(self, spans: list[Span], new: Span) -> bool:
        def is_one_sided(span: Span) -> bool:
            return span.first == 0 or span.last == len(self._depths) - 1

        def is_alike(old: Span) -> bool:
            shared = self._depths[max(old.first, new.first) : min(old.last, new.last) + 1].sum()
            return bool(shared >= _SAME_SIZE * max(old.covered, new.covered))

        return not any(is_alike(old) and is_one_sided(old) >= is_one_sided(new) for old in spans)

    def _span(self, first: int, last: int) -> Span:
        inside = np.s_[first : last + 1]
        return Span(first, last, int(self._depths[inside].sum()), int(self._hits[inside].sum()))
