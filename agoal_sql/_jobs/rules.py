"""The steps of `mine` on a target."""

from dataclasses import replace
from functools import partial
from typing import Any

from agoal_sql._columns.target import check_two_goals, read_targets
from agoal_sql._jobs.job import Findings, Job
from agoal_sql._jobs.targets import as_outcome, target_columns
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.options import MineOptions
from agoal_sql._model.run import Run
from agoal_sql._search.mining import mine_rules
from agoal_sql._search.rule_rows import goal_records, rule_rows
from agoal_sql._search.side_rows import gains_rows, single_rows
from agoal_sql._store.table_views import goal_labels, view_queries


def run_rules(
    job: Job, target_names: list[str], goal_names: list[Any], options: MineOptions
) -> Run:
    job.hold_out(options.holdout, options.seed)
    [column] = target_columns(job, target_names, options.conclusion)
    inputs, skipped = job.inputs([column])
    [target] = read_targets(job.scope, [column], options.bins, options.seed)
    check_two_goals(target)
    if options.conclusion is not None and not goal_names:
        goal_names = [True]
    wanted = [target.find_goal(name) for name in goal_names]
    mined = mine_rules(job.scope, target, inputs, wanted, options, named=bool(job.wanted))

    goals = goal_records(mined, target)
    conditions = [mined.conditions[index] for index in mined.occurring]
    records = [condition.to_record() for condition in conditions]
    findings = Findings(
        outcomes=[as_outcome(target)],
        inputs=inputs,
        skipped=skipped | mined.skipped,
        goals=goals,
        conditions=records,
        rows=rule_rows(mined, goals, records),
        side_tables={
            "gains": gains_rows(mined.answers, has_holdout=bool(options.holdout)),
            "singles": single_rows(mined),
        },
    )
    options = replace(options, goal=tuple(target.goals[index].label for index in wanted))
    views = partial(view_queries, job.scope, lambda: goal_labels(target), conditions)
    return job.finish(RuleRun, options, findings, views)
