"""The steps from a target and its columns to rules, in their order."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns.profile import Profile, profile_columns, rows_with_goals
from agoal_sql._columns.roles import nothing_to_mine
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.target import Target
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.options import MineOptions
from agoal_sql._refining.effort import Effort
from agoal_sql._search.answers import Answer, ConditionList, answer_of
from agoal_sql._search.candidates import list_candidates
from agoal_sql._search.conclusion import Conclusion, list_conclusions
from agoal_sql._search.counters import class_sql
from agoal_sql._search.level_wise import Searched, search_levels
from agoal_sql._search.listing import Lister
from agoal_sql._search.quiet_columns import recount_quiet_columns
from agoal_sql._search.rules import SearchSpace
from agoal_sql._search.sifting import Sifted, lets_sample_decide, sift
from agoal_sql._value_type import value_type

# Of a wider table, refinement uses each goal's most telling columns: those that are beyond
# chance, within these bounds.
_MIN_REFINED_COLUMNS, _MAX_REFINED_COLUMNS = 16, 50


@value_type(kw_only=True)
class Mined:
    conditions: list[Condition]
    occurring: list[int]  # All of them but those that no row is known to meet.
    sizes: Ints  # By side of the holdout, and goal.
    space: SearchSpace
    searched: list[Searched]
    answers: list[Answer]
    skipped: dict[Column, str]

    @cached_property
    def stored_ids(self) -> Ints:
        """Per condition, its position among the occurring ones."""
        ids = np.zeros(len(self.conditions), dtype=np.int64)
        ids[self.occurring] = np.arange(len(self.occurring))
        return ids


def mine_rules(
    scope: Scope,
    target: Target,
    columns: Sequence[Column],
    goal_ids: Sequence[int],
    options: MineOptions,
    *,
    named: bool,
) -> Mined:
    sizes = _class_sizes(scope, target)
    conclusions = list_conclusions(sizes[0].tolist(), negative=options.negative)
    wanted = _wanted(conclusions, goal_ids, sizes[0])
    profile = profile_columns(scope, target, columns, options.seed, named=named)
    if lets_sample_decide(options):
        recount_quiet_columns(scope, target, profile, conclusions)
    candidates = list_candidates(scope, profile, conclusions, wanted, options)
    if not candidates.conditions:
        raise nothing_to_mine(profile.skipped)
    sifted = Sifted(candidates.conditions, candidates)
    if lets_sample_decide(options):
        sifted = sift(candidates, profile, sizes, len(conclusions), sum(target.row_counts))
    if any(sifted.thinned_columns.values()):
        scope.engine.reporter.note(
            f"To save time, the search joined only the {len(sifted.encoded.conditions):,} most "
            f"telling of {len(candidates.conditions):,} conditions into longer rules. Give "
            "--min-correlation to let it join all that reach that."
        )

    space = _search_space(profile, sifted.conditions, conclusions, options)
    level_wise = search_levels(scope, target, sifted, sizes, space, options)
    searched = level_wise.by_conclusion
    skipped = profile.skipped | _unused_copies(scope, searched, space)

    usable = [c for c in (*profile.continuous, *profile.categorical) if c not in skipped]
    short_lists = Lister(
        scope=scope,
        target=target,
        profile=profile,
        sifted=sifted,
        encoded=level_wise.encoded,
        options=options,
        goal_choices=space.goal_choices,
        effort=Effort.for_each_of(len(conclusions)),  # Of all, so that --goal changes no rule.
    ).short_lists(
        [each.rules for each in searched], [_refinable(usable, e, space) for e in searched]
    )
    if level_wise.encoded:
        scope.engine.drop(level_wise.encoded.table)
    listed = ConditionList(sifted.conditions)
    answers = [
        answer_of(
            each.rules, short_list, listed, each.singles.ids.tolist(), options.quality_weights
        )
        for each, short_list in zip(searched, short_lists, strict=True)
    ]
    return Mined(
        conditions=listed.conditions,
        occurring=[i for i in range(len(listed.conditions)) if i not in level_wise.absent],
        sizes=sizes,
        space=space,
        searched=searched,
        answers=answers,
        skipped=skipped,
    )


def _class_sizes(scope: Scope, target: Target) -> Ints:
    if not scope.holdout:
        return np.array([target.weights], dtype=np.int64)
    sizes = np.zeros(2 * len(target.goals), dtype=np.int64)
    rows, key = rows_with_goals(scope, target, [], with_holdout=True), class_sql(scope, target)
    for class_id, _, weight in scope.engine.rows("profile/tally", rows=rows, key=key):
        sizes[class_id] = weight
    return sizes.reshape(2, -1)


def _wanted(
    conclusions: list[Conclusion], goal_ids: Sequence[int], sizes: Ints
) -> list[Conclusion]:
    """Of two goals, the rarer comes first, as people mostly ask about that one."""
    wanted = [each for each in conclusions if not goal_ids or each.goal in goal_ids]
    if not wanted:
        raise InputError("The holdout leaves too few rows of the goals to search. Lower --holdout.")
    if np.count_nonzero(sizes) == 2:
        wanted.sort(key=lambda each: sizes[each.goal])
    return wanted


def _search_space(
    profile: Profile,
    conditions: Sequence[Condition],
    conclusions: list[Conclusion],
    options: MineOptions,
) -> SearchSpace:
    # With two goals, a negative rule is the other goal's positive rule: no further choice.
    goal_choices = 2 if len({each.goal for each in conclusions}) == 2 else len(conclusions)
    return SearchSpace(
        goal_choices=goal_choices * (2 if options.refine else 1),  # Refinement has half of the 5%.
        column_count=len(profile.continuous) + len(profile.categorical),
        choices=np.array([each.choices for each in conditions], dtype=np.float64),
        column_of=np.array([each.column.position for each in conditions], dtype=np.int64),
    )


def _unused_copies(scope: Scope, searched: list[Searched], space: SearchSpace) -> dict[Column, str]:
    """A column may copy another for one goal, and still have conditions of its own for the next."""
    columns = scope.columns.all
    in_use = {column for each in searched for column in space.column_of[each.singles.ids].tolist()}
    return {
        columns[copy]: f'selects the same rows as "{columns[original].name}"'
        for each in searched
        for copy, original in each.copies.items()
        if copy not in in_use
    }


def _refinable(usable: list[Column], searched: Searched, space: SearchSpace) -> list[Column]:
    """A date is always among them, since its parts can tell what its intervals do not."""
    originals = [column for column in usable if column.position not in searched.copies]
    if len(originals) <= _MAX_REFINED_COLUMNS:
        return originals
    count = max(searched.singles.columns_beyond_chance(space), _MIN_REFINED_COLUMNS)
    telling = set(searched.singles.ranked_columns(space)[: min(count, _MAX_REFINED_COLUMNS)])
    return [c for c in originals if c.position in telling or c.type.family == "moment"]
