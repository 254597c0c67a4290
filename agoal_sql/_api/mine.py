"""`mine`: rules of the form premise => goal."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

from agoal_sql import _settings as check
from agoal_sql._api.results import Delivery, Result
from agoal_sql._api.searching import Job, Names, as_list, open_job
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._columns.target import check_two_goals, read_targets
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import UsageError
from agoal_sql._limits import DEFAULT_MAX_PREMISES, MAX_BINS
from agoal_sql._model.run import ConditionRecord, Run
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.rule_rows import goal_records, rule_rows
from agoal_sql._search.mining import mine_rules
from agoal_sql._settings import MineSettings, Threshold
from agoal_sql._sources.opening import Database
from agoal_sql._sources.spark import wants_spark
from agoal_sql._store.table_views import view_queries


def mine(
    source: Any,
    *,
    table: str | None = None,
    target: str | None = None,
    goal: Any = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    search: str = "goal",
    min_correlation: Threshold | None = "auto",
    min_frequency: Threshold | None = "auto",
    max_correlation: Threshold = 1,
    max_length: int = 4,
    min_confidence: Threshold | None = None,
    negative: bool = False,
    quality_weights: str | Sequence[float] = (1, 1, 1, 1),
    binning: str = "optimized",
    bins: int = 3,
    holdout: Threshold | None = None,
    max_premises: int = DEFAULT_MAX_PREMISES,
    into: Database | None = None,
    save: bool = True,
    format: str | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: str = "duckdb",
    engine: str | None = None,
    master: str | None = None,
    threads: int | None = None,
    memory_limit: str | None = None,
    seed: int = 0,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Result:
    """Find the rules that go with each goal of a target.

    `source` is a path, a DuckDB connection or relation, an Arrow table, or a pandas, Polars or
    Spark frame. The keywords are the options of `agoal-sql mine`.
    """
    settings = MineSettings(
        search=check.one_of(search, "--search", ("goal", "complete")),
        min_correlation=check.fraction_or_auto(min_correlation, "--min-correlation"),
        min_frequency=check.fraction_or_auto(min_frequency, "--min-frequency"),
        max_correlation=check.fraction(max_correlation, "--max-correlation"),
        max_length=check.whole_number(max_length, "--max-length", 0),
        min_confidence=check.fraction(min_confidence or 0, "--min-confidence"),
        negative=bool(negative),
        quality_weights=check.four_weights(quality_weights),
        binning=check.one_of(binning, "--binning", ("optimized", "quantile", "width")),
        bins=check.whole_number(bins, "--bins", 2, MAX_BINS),
        holdout=check.fraction(holdout or 0, "--holdout"),
        max_premises=check.whole_number(max_premises, "--max-premises", 1),
        seed=check.seed_of(seed),
    )
    if settings.holdout == 1:
        raise UsageError("--holdout must be below 1, or no row is left to search on.")
    if settings.search == "complete" and settings.max_correlation != 1:
        raise UsageError("--max-correlation is for goal search only. Leave it out.")
    if settings.holdout and wants_spark(source, engine, master):
        raise UsageError(
            "--engine spark cannot use --holdout, as its rows have no fixed order. Split them "
            "with --where."
        )
    if len(as_list(target)) > 1:
        raise UsageError("mine takes one --target. Run it once for each.")
    delivery = Delivery(format, output, source, description, into, top=top, dialect=dialect)
    with open_job(
        source,
        table=table,
        description=description,
        columns=columns,
        exclude=exclude,
        where=where,
        weight=weight,
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reporter=Reporter(quiet=quiet, show_sql=show_sql),
        reading=ReadOptions.of(reading),
    ) as job:
        run = _mine(job, as_list(target), as_list(goal), settings)
    if not run.rows and not delivery.shows_table:
        from agoal_sql._output.rules_text import what_to_lower

        job.source.engine.reporter.note(f"No rule was found. {what_to_lower(run, run.goals[0])}")
    return delivery.deliver(Result(run, delivery.top, job.saved_in))


def _mine(job: Job, target_names: list[str], goal_names: list[Any], settings: MineSettings) -> Run:
    is_table = job.source.is_stored
    job.scope = scope = job.scope.holding_out(settings.holdout, settings.seed, is_table=is_table)
    column = scope.columns.find(target_names[0]) if target_names else job.guess_target()
    inputs, skipped = job.inputs([column])
    [target] = read_targets(scope, [column], settings.bins, settings.seed)
    check_two_goals(target)
    wanted = [target.find_goal(name) for name in goal_names]
    mined = mine_rules(scope, target, inputs, wanted, settings, named=bool(job.wanted))

    goals = goal_records(mined, target)
    conditions = [mined.conditions[index] for index in sorted(mined.occurring)]
    records = [ConditionRecord.of(condition) for condition in conditions]
    recorded = check.as_recorded(settings) | {"goal": [target.goals[i].label for i in wanted]}
    rows = rule_rows(mined, goals, records)
    run = job.record(
        "mine", recorded, [target], inputs, skipped | mined.skipped, goals, records, rows
    )
    return job.save(run, partial(view_queries, scope, target, conditions))
