"""One conclusion's rules, with their measures and significance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from agoal_sql._arrays import Flags, Floats, Ints
from agoal_sql._counting.counter import Premise
from agoal_sql._counting.premises import COVERED, HITS, Counted
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.sub_premises import RulesOfLength
from agoal_sql._stats.correction import adjusted, premise_choices
from agoal_sql._stats.fisher import fisher_p
from agoal_sql._stats.measures import SIGNIFICANCE, rule_measures

# On a large table, a condition can be significant and still change next to nothing.
_MIN_ODDS_GAIN = 1.2
_NEARLY_CERTAIN = 0.95


@dataclass(frozen=True)
class SearchSpace:
    conclusions: int
    columns: int
    choices: Floats  # Per condition.


@dataclass
class Rules(Counted):
    """A short premise is padded to the width of the longest."""

    conclusion: Conclusion
    lengths: Ints
    measures: dict[str, Floats]
    choices: Floats
    is_redundant: Flags
    # Significant, not redundant, and each condition earns its place.
    is_sound: Flags

    def premise(self, rule: int) -> Premise:
        return tuple(self.premises[rule, : self.lengths[rule]].tolist())


def measure_rules(
    conclusion: Conclusion,
    by_length: Sequence[RulesOfLength],
    space: SearchSpace,
    quality_weights: Sequence[float],
) -> Rules:
    sizes = [len(group.premises) for group in by_length]
    width = max((length for length, size in enumerate(sizes, start=1) if size), default=1)
    groups, sizes = by_length[:width], sizes[:width]
    counts = np.concatenate([group.counts for group in groups])
    measures = rule_measures(
        counts[:, 0, HITS],
        counts[:, 0, COVERED],
        conclusion.rows,
        conclusion.total,
        quality_weights,
        negative=conclusion.negative,
    )
    with np.errstate(over="ignore"):
        choices = space.conclusions * np.concatenate(
            [
                space.choices[group.premises].prod(axis=1) * premise_choices(length, space.columns)
                for length, group in enumerate(groups, start=1)
            ]
        )
    measures["p_adjusted"] = adjusted(measures["p_value"], choices)
    significant = np.split(measures["p_adjusted"] <= SIGNIFICANCE, np.cumsum(sizes)[:-1])
    padding = [((0, 0), (0, width - length)) for length in range(1, width + 1)]
    return Rules(
        np.concatenate([np.pad(g.premises, pad) for g, pad in zip(groups, padding, strict=True)]),
        counts,
        conclusion,
        np.repeat(np.arange(1, width + 1), sizes),
        measures,
        choices,
        np.concatenate([group.is_redundant for group in groups]),
        np.concatenate([_is_sound(*pair, space) for pair in zip(groups, significant, strict=True)]),
    )


def _is_sound(group: RulesOfLength, significant: Flags, space: SearchSpace) -> Flags:
    """Each condition is tested within the rows that the others cover, corrected for its choice."""
    open_rules = np.flatnonzero(~group.is_redundant)
    passing = significant[open_rules]
    for position, wider in enumerate(group.counts_without):
        rules, wider = open_rules[passing], wider[passing]
        hits, covered = group.hits[rules], group.covered[rules]
        wider_hits, wider_covered = wider[:, HITS], wider[:, COVERED]
        odds = hits * (wider_covered - wider_hits).astype(np.float64)
        earns = odds >= _MIN_ODDS_GAIN * wider_hits * (covered - hits).astype(np.float64)
        chance = fisher_p(hits[earns], covered[earns], wider_hits[earns], wider_covered[earns])
        choices = space.choices[group.premises[rules, position]]
        # A nearly certain rule has few rows to prove itself on, so it answers for its column only.
        choices = choices * np.where(hits >= _NEARLY_CERTAIN * covered, 1, space.columns)
        earns[earns] = chance * choices[earns] <= SIGNIFICANCE
        passing[passing] = earns
    is_sound = np.zeros(len(group.premises), dtype=bool)
    is_sound[open_rules[passing]] = True
    return is_sound
