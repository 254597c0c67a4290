"""The steps of `mine --mean`."""

from dataclasses import replace
from functools import partial

from agoal_sql._columns.amount import read_amount
from agoal_sql._jobs.job import Findings, Job, Outcome
from agoal_sql._jobs.targets import amount_column
from agoal_sql._means.mean_rows import distinct_conditions, goal_records, mean_rows
from agoal_sql._means.mining import mine_mean_rules
from agoal_sql._model.kinds.amount_run import HIGH, amount_goals
from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._model.options import MineOptions
from agoal_sql._model.run import Run
from agoal_sql._store.table_views import view_queries


def run_mean_rules(job: Job, name: str, options: MineOptions) -> Run:
    job.hold_out(options.holdout, options.seed)
    column, goals = amount_column(job, name), amount_goals(options.goal)
    inputs, skipped = job.inputs([column])
    amount = read_amount(job.scope, column, options.seed)
    signs = tuple(1 if goal == HIGH else -1 for goal in goals)
    found = mine_mean_rules(job.scope, amount, inputs, signs, options, named=bool(job.wanted))

    records, conditions = goal_records(amount, goals, found.base), distinct_conditions(found)
    findings = Findings(
        outcomes=[Outcome(column, amount.missing > 0)],
        inputs=inputs,
        skipped=skipped | found.skipped,
        goals=records,
        conditions=[condition.to_record() for condition in conditions],
        rows=mean_rows(found, records, conditions),
        side_tables={"mean_profiles": found.profiles},
    )
    views = partial(view_queries, job.scope, lambda: column.source_sql, conditions)
    return job.finish(MeanRuleRun, replace(options, mean=column.name), findings, views)
