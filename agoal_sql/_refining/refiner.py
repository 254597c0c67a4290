"""Refinement as the rest of a run sees it: proposals from the sample, and settled cuts."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product

from agoal_sql._columns.profile import Profile
from agoal_sql._engine.base import Engine
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition, Interval
from agoal_sql._model.types import Key
from agoal_sql._refining.beam import Beam, Grown
from agoal_sql._refining.bucketed_sample import BucketedSample, bucketed
from agoal_sql._refining.effort import Effort
from agoal_sql._refining.feature_list import border_places, count_features, list_features
from agoal_sql._refining.growing import grow_list
from agoal_sql._refining.settling import Cut, look_in_sample, settle
from agoal_sql._refining.splits import Splits
from agoal_sql._shortlist.picking import Contest
from agoal_sql._shortlist.proposal import Proposal
from agoal_sql._shortlist.response import Response
from agoal_sql._stats.correction import off_grid_choices, premise_choices
from agoal_sql._stats.measures import SIGNIFICANCE
from agoal_sql._value_type import value_type

# A value, a bin or `is missing` has at least a sixteenth of the share that the search gives it.
_SEARCH_TO_REFINED_CHOICES = 16
_Finder = Callable[[Beam], list[Grown]]


@value_type(kw_only=True)
class Refiner:
    engine: Engine
    profile: Profile
    fixed_cuts: Mapping[Column, Sequence[Key]]
    is_whole: bool  # Whether the sample has all the searched rows.
    max_length: int
    effort: Effort
    # The ways to choose a rule's goal, times 2 where the search has the other half of the 5%.
    goal_choices: int

    def propose(
        self,
        sample: str,
        contests: Sequence[Contest],
        columns: Sequence[Sequence[Column]],
        find_extras: _Finder,
    ) -> list[Contest]:
        """Adds refined rules to each contest, on the columns that are listed for it."""
        used = sorted({column for each in columns for column in each}, key=lambda c: c.position)
        features = list_features(self.profile, self.fixed_cuts, used)
        if not features:
            return list(contests)
        self.engine.reporter.step("Refining the rules")
        with bucketed(self.engine, sample, features, contests[0].response.column) as cells:
            splits_of = cache(partial(Splits, cells))

            @cache
            def beam_for(number: int) -> Beam | None:
                own = tuple(i for i, each in enumerate(features) if each.column in columns[number])
                return self._beam(contests[number], cells, splits_of(own)) if own else None

            def proposed(task: tuple[_Finder, int]) -> list[Proposal]:
                find, number = task
                if not (beam := beam_for(number)):
                    return []
                rows = contests[number].response.rows
                return [self._proposal(beam, each, rows) for each in find(beam)]

            # The extras are quick, so they come last and fill the time until all lists are grown.
            finders: list[_Finder] = [partial(grow_list, effort=self.effort), find_extras]
            tasks = list(product(finders, range(len(contests))))
            found = list(cells.engine.side_by_side(proposed, tasks))
        lists, extras = found[: len(contests)], found[len(contests) :]
        return [
            Contest(contest.response, [*listed, *contest.proposals], own_extras)
            for contest, listed, own_extras in zip(contests, lists, extras, strict=True)
        ]

    def _beam(self, contest: Contest, cells: BucketedSample, splits: Splits) -> Beam | None:
        """None where all of the sample's rows have the same value."""
        response, feature_count = cells.sampled(contest.response), len(splits.features)
        if not response.squared_deviations:
            return None
        length = min(self.max_length or feature_count, self.effort.max_length, feature_count)
        return Beam(cells, response, splits, length, self._premise_choices)

    def settle(self, sample: str, rows: str, contests: Sequence[Contest]) -> list[Contest]:
        """With the cuts of each proposal settled on these rows, which are all the searched ones."""
        if not self.effort.rounds:
            return list(contests)
        self.engine.reporter.step("Settling the cuts")
        cuts = [[self._cuts(contest, each) for each in contest.proposals] for contest in contests]
        every_cut = [cut for by_rule in cuts for own in by_rule for cut in own]
        if not self.is_whole:
            every_cut = look_in_sample(self.engine, sample, every_cut, self.profile.mean_weight)
        settle(self.engine, rows, every_cut)
        return [
            replace(
                contest,
                proposals=[
                    self._moved(proposal, own, contest.response)
                    for proposal, own in zip(contest.proposals, by_rule, strict=True)
                ],
            )
            for contest, by_rule in zip(contests, cuts, strict=True)
        ]

    def _premise_choices(self, length: int) -> float:
        return self.goal_choices * premise_choices(length, count_features(self.profile))

    def _proposal(self, beam: Beam, grown: Grown, rows: int) -> Proposal:
        conditions = tuple(
            _coded(replace(beam.sample.features[t.feature].condition(t.cells), choices=t.choices))
            for t in grown.terms
        )
        proposal = Proposal(
            conditions=conditions,
            sign=grown.sign,
            choices=grown.choices,
            rivals=grown.choices,
            p_value=grown.p_value,
        )
        # A sample by goal lets the target sway the grid, so then every value counts as a choice.
        return (
            proposal if self.is_whole else replace(proposal, choices=self._off_grid(proposal, rows))
        )

    def _is_movable(self, condition: Condition) -> bool:
        return isinstance(condition, Interval) and condition.column not in self.fixed_cuts

    def _off_grid(self, proposal: Proposal, rows: int) -> float:
        """Its choices as a refined rule whose cuts may lie anywhere."""
        choices = self._premise_choices(len(proposal.conditions))
        for each in proposal.conditions:
            if isinstance(each, Interval) and self._is_movable(each):
                choices *= off_grid_choices(rows, one_sided=None in (each.low, each.high))
            else:
                choices *= each.choices * (1 if proposal.is_refined else _SEARCH_TO_REFINED_CHOICES)
        return choices

    def _cuts(self, contest: Contest, proposal: Proposal) -> list[Cut]:
        """Empty where the rule could not pay for having its cuts moved."""
        response = contest.response
        is_on_all_rows = self.is_whole or not proposal.is_refined
        if (
            is_on_all_rows
            and proposal.p_value * self._off_grid(proposal, response.rows) > SIGNIFICANCE
        ):
            return []
        intervals = [
            each
            for rule in contest.proposals
            for each in rule.conditions
            if isinstance(each, Interval) and self._is_movable(each)
        ]
        return [
            Cut(
                interval=interval,
                end=end,
                others=[each for each in proposal.conditions if each is not interval],
                response=response,
                sign=proposal.sign,
                buckets=buckets,
                places=border_places(self.profile.estimated_depths(buckets)),
                neighbours=[
                    cut
                    for each in intervals
                    for cut in (each.low, each.high)
                    if each.column is interval.column and cut is not None
                ],
                is_refined=proposal.is_refined,
                p_value=proposal.p_value,
                is_sampled=not self.is_whole,
            )
            for interval in dict.fromkeys(intervals)
            if interval in proposal.conditions
            and (buckets := self.profile.continuous[interval.column])
            for end in ("low", "high")
            if getattr(interval, end) is not None
        ]

    def _moved(self, proposal: Proposal, cuts: Sequence[Cut], response: Response) -> Proposal:
        conditions = []
        for condition in proposal.conditions:
            if ends := {cut.end: cut.value for cut in cuts if cut.interval is condition}:
                assert isinstance(condition, Interval)
                low, high = ends.get("low"), ends.get("high")
                if low is None and high is None:
                    continue
                if low is None or high is None or low < high:
                    condition = _coded(Interval(column=condition.column, low=low, high=high))
            conditions.append(condition)
        choices = self._off_grid(proposal, response.rows)
        moved = replace(proposal, conditions=tuple(conditions), choices=choices, position=None)
        return moved if conditions and moved.identity != proposal.identity else proposal


def _coded(condition: Condition) -> Condition:
    """A code that follows from the condition alone, so that no other goal's rules change it."""
    digest = f"{zlib.crc32(condition.formula.encode()):08X}"[:4]
    prefix = condition.column.code_prefix.rstrip("_")
    return condition if condition.code else replace(condition, code=f"{prefix}_R{digest}")
