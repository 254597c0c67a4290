"""Recounts a run's gains table on other rows: each probability, and what it flags there."""

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import repeated, table_of, to_arrow, to_numpy
from agoal_sql._columns.scope import Scope
from agoal_sql._counting.mask_counts import TestList, count_masks
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.premise import Conjunction
from agoal_sql._scoring.groups import Groups
from agoal_sql._scoring.other_rows import OtherRows
from agoal_sql._scoring.recount import goal_id, goal_recounter
from agoal_sql._scoring.unfamiliar import warn_of_unfamiliar_in_rules
from agoal_sql._shortlist.gains import at_or_above, probabilities


def recount_gains(run: RuleRun, other: OtherRows, scope: Scope, groups: Groups) -> pa.Table:
    """The columns of agoal_gains, a row per probability and group, with `mined_*` beside them."""
    numbers = [number for number, goal in enumerate(run.goals) if not goal.is_negative]
    cards = [run.scorecard_of(number) for number in numbers]
    warn_of_unfamiliar_in_rules(other, run, [r.condition_ids for card in cards for r in card.rules])
    recounter = goal_recounter(other, scope, groups, run.goals[0].target)
    premises = [
        [Conjunction(tuple(run.condition(i, other) for i in r.condition_ids)) for r in card.rules]
        for card in cards
    ]
    is_hit = other.engine.dialect.macros("count/listed").is_hit
    lists = [
        TestList([each.test for each in own], is_hit(goal_id(run, run.goals[number]), False))
        for number, own in zip(numbers, premises, strict=True)
    ]
    rows = recounter.rows([c for own in premises for each in own for c in each.columns])
    counted_masks = count_masks(other.engine, rows, lists, group=groups.number_sql)

    tables, stored_by_goal = [], run.side_rows_by_goal("gains")
    for number, card, by_mask in zip(numbers, cards, counted_masks, strict=True):
        goal, stored = run.goals[number], stored_by_goal[number]
        steps, size = to_numpy(stored["probability"]), len(stored) * len(groups)
        by_entry = probabilities(by_mask, card.base, np.array([rule.weight for rule in card.rules]))
        counts = np.array([at_or_above(by_mask, by_entry, steps, g) for g in range(len(groups))])
        mined = stored.take(to_arrow(np.repeat(np.arange(len(stored)), len(groups))))
        columns = {
            "run_id": repeated(run.run_id, int, size),
            "source_table": repeated(other.source.name, str, size),
            "target": repeated(goal.target, str, size),
            "goal": repeated(goal.goal, str, size),
            "probability": mined["probability"],
            "flagged": counts[:, 0].T.ravel(),
            "caught": counts[:, 1].T.ravel(),
            "total_rows": np.tile(recounter.sizes.sum(axis=1), len(stored)),
            "goal_rows": np.tile(recounter.sizes[:, goal_id(run, goal)], len(stored)),
            # The view's columns are all there, but a recount holds no rows out.
            "holdout_flagged": pa.nulls(size, pa.int64()),
            "holdout_caught": pa.nulls(size, pa.int64()),
            **groups.label_columns(len(stored)),
            "mined_flagged": mined["flagged"],
            "mined_caught": mined["caught"],
            "mined_total_rows": np.full(size, goal.total_rows),
            "mined_goal_rows": np.full(size, goal.goal_rows),
            "mined_holdout_flagged": mined["holdout_flagged"],
            "mined_holdout_caught": mined["holdout_caught"],
        }
        tables.append(table_of(columns))
    return pa.concat_tables(tables)
