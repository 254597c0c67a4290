"""Takes the search's rules, and refined ones, to a short list for each conclusion."""

from collections.abc import Sequence
from fractions import Fraction

from agoal_sql._columns.profile import Profile, rows_with_goals
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._counting.encoding import WORD_BITS, Encoded
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.options import MineOptions
from agoal_sql._refining.effort import Effort
from agoal_sql._search.conclusion import Conclusion
from agoal_sql._search.pool import propose
from agoal_sql._search.rules import Rules
from agoal_sql._search.sifting import Sifted
from agoal_sql._shortlist.picking import Contest, ShortList, decide, decide_at_once, keep_finalists
from agoal_sql._shortlist.proposal import TestableRows
from agoal_sql._shortlist.response import Floors, GoalResponse
from agoal_sql._value_type import value_type

# How many of the search's rules are proposed for a short list.
_POOL, _POOL_OF_MANY_GOALS = 28, 12


@value_type(kw_only=True)
class Lister:
    scope: Scope
    target: Target
    profile: Profile
    sifted: Sifted
    encoded: Encoded | None
    options: MineOptions
    goal_choices: int
    effort: Effort

    def short_lists(
        self, found: Sequence[Rules], refinable: Sequence[Sequence[Column]]
    ) -> list[ShortList]:
        """`refinable` has, per conclusion, the columns that refinement may use."""
        engine, candidates = self.scope.engine, self.sifted.encoded
        size = _POOL if self.effort.rounds else _POOL_OF_MANY_GOALS
        contests = [
            Contest(self._response(rules.conclusion), propose(rules, self.sifted.conditions, size))
            for rules in found
        ]
        engine.reporter.step("Picking the short list")
        is_all_encoded = len(self.sifted.conditions) == len(candidates.conditions)
        encoded = self.encoded if is_all_encoded and not self.options.refine else None
        if encoded and encoded.form == "masks":
            return decide_at_once(engine, self._distinct_masks(encoded), contests)
        sample = self.profile.sample()
        columns = [*self.profile.continuous, *self.profile.categorical]
        on_sample = TestableRows(sample.table)
        searched = sample.table if sample.is_whole else self._rows(columns, with_holdout=False)
        if self.options.refine:
            contests = self._refined_finalists(contests, refinable, searched)
        elif sample.is_whole and not self.scope.holdout:
            return decide_at_once(engine, on_sample, contests)
        else:
            contests = keep_finalists(engine, on_sample, contests, is_whole=sample.is_whole)
        engine.reporter.step("Counting the short list")
        all_rows = self._rows(columns, with_holdout=True) if self.scope.holdout else searched
        return decide(
            engine, TestableRows(all_rows), contests, None if sample.is_whole else on_sample
        )

    def _refined_finalists(
        self, contests: list[Contest], refinable: Sequence[Sequence[Column]], searched: str
    ) -> list[Contest]:
        # Imported here, so that a run without refinement starts sooner.
        from agoal_sql._refining.growing import greatest_gain
        from agoal_sql._refining.refiner import Refiner

        engine, sample = self.scope.engine, self.profile.sample()
        refiner = Refiner(
            engine=engine,
            profile=self.profile,
            fixed_cuts=self.sifted.encoded.fixed_cuts,
            is_whole=sample.is_whole,
            max_length=self.options.max_length,
            effort=self.effort,
            goal_choices=self.goal_choices,
        )
        contests = refiner.propose(sample.table, contests, refinable, greatest_gain)
        contests = keep_finalists(
            engine, TestableRows(sample.table), contests, is_whole=sample.is_whole
        )
        return refiner.settle(sample.table, searched, contests)

    def _rows(self, columns: Sequence[Column], *, with_holdout: bool) -> str:
        return rows_with_goals(self.scope, self.target, columns, with_holdout=with_holdout)

    def _response(self, conclusion: Conclusion) -> GoalResponse:
        sql, options = self.scope.engine.dialect.macros("count/listed"), self.options
        floors = Floors(
            options.min_correlation or Fraction(0),
            options.min_frequency or Fraction(0),
            options.min_confidence,
        )
        is_hit = str(sql.is_hit(conclusion.goal, conclusion.negative))
        return GoalResponse.of(is_hit, conclusion.total, conclusion.rows, floors)

    def _distinct_masks(self, encoded: Encoded) -> TestableRows:
        """Where rows repeat, the search's masks are few, and answer without the source."""
        sql = self.scope.engine.dialect.macros("count/listed")
        bits = {condition: bit for bit, condition in enumerate(self.sifted.encoded.conditions)}

        def test(condition: Condition) -> str:
            return str(sql.has_bit(*divmod(bits[condition], WORD_BITS)))

        return TestableRows(str(sql.masks_as_rows(encoded.table, len(self.target.goals))), test)
