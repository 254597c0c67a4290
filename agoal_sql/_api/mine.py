"""`mine`: rules for a goal, or for a mean."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack, get_args

from agoal_sql import _settings as check
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import UsageError
from agoal_sql._jobs.opening import EngineName, SourceRequest, open_job
from agoal_sql._jobs.rules import run_rules
from agoal_sql._jobs.targets import check_mean_options, check_one_outcome
from agoal_sql._keywords import documented
from agoal_sql._limits import DEFAULT_BINS, DEFAULT_MAX_PREMISES, MAX_BINS
from agoal_sql._model.kinds.amount_run import amount_goals
from agoal_sql._model.options import Binning, MineOptions, Search
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.result import Result, ResultFormat
from agoal_sql._settings import Names, Threshold
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database


@documented
def mine(
    source: TableSource,
    *,
    table: str | None = None,
    target: str | None = None,
    goal: object = None,
    conclusion: str | None = None,
    mean: str | None = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    search: Search = "goal",
    min_correlation: Threshold | None = "auto",
    min_frequency: Threshold | None = "auto",
    max_correlation: Threshold = 1,
    max_length: int = 4,
    min_confidence: Threshold | None = None,
    negative: bool = False,
    quality_weights: str | Sequence[float] = (1, 1, 1, 1),
    binning: Binning = "optimized",
    bins: int = DEFAULT_BINS,
    refine: bool | None = None,
    holdout: Threshold | None = None,
    max_premises: int = DEFAULT_MAX_PREMISES,
    into: Database | None = None,
    save: bool = True,
    format: ResultFormat | None = None,
    output: Output | None = None,
    top: int | None = None,
    dialect: DialectName = "duckdb",
    engine: EngineName | None = None,
    master: str | None = None,
    threads: int | None = None,
    memory_limit: str | None = None,
    seed: int = 0,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Result:
    """Find the rules that go with each goal of a target, or with a high or low mean.

    A threshold is a fraction such as 0.05, or a percent such as "5%".

    search: "goal" extends the rules that it has found. "complete" tries every premise.
    min_correlation: A rule's correlation must be above it. "auto" chooses it for each goal.
    min_frequency: Hits as a share of all rows. Goal search does not extend a rarer rule, and
        complete search drops it. "auto" chooses it for each goal.
    max_correlation: Goal search does not extend a rule that reaches it.
    max_length: The most conditions in a rule, or 0 for no limit.
    min_confidence: Keep only the rules that are at least this confident.
    negative: Also find rules for not having a goal.
    quality_weights: The weights of f_all, f_goal, confidence and correlation in `quality`.
    binning: How a continuous column that has no cuts is cut.
    bins: How many bins "quantile" and "width" make, and how many goals a numeric target gets.
    refine: Also fit thresholds, sets of values and parts of dates inside their premises. It is on
        unless `min_correlation` and `min_frequency` are both numbers.
    max_premises: Stop a search that would count more premises than this.
    """
    targets, goals = check.names_of(target, "--target"), check.as_list(goal)
    check_one_outcome(targets, conclusion, mean)
    options = MineOptions(
        conclusion=conclusion,
        mean=check.amount_name(mean),
        goal=tuple(amount_goals(goals)) if mean is not None and goals else (),
        search=check.one_of(search, "--search", get_args(Search)),
        min_correlation=check.fraction_or_auto(min_correlation, "--min-correlation"),
        min_frequency=check.fraction_or_auto(min_frequency, "--min-frequency"),
        max_correlation=check.fraction(max_correlation, "--max-correlation"),
        max_length=check.whole_number(max_length, "--max-length", 0),
        min_confidence=check.fraction(min_confidence or 0, "--min-confidence"),
        negative=bool(negative),
        quality_weights=check.four_weights(quality_weights),
        binning=check.one_of(binning, "--binning", get_args(Binning)),
        bins=check.whole_number(bins, "--bins", 2, MAX_BINS),
        holdout=check.holdout_share(holdout),
        max_premises=check.whole_number(max_premises, "--max-premises", 1),
        seed=check.seed_of(seed),
    )
    is_auto = None in (options.min_correlation, options.min_frequency)
    options = replace(options, refine=is_auto if refine is None else bool(refine))
    if mean is not None:
        check_mean_options(options)
    if options.search == "complete" and options.max_correlation != 1:
        raise UsageError("--max-correlation is for goal search only. Leave it out.")
    if len(targets) > 1:
        raise UsageError("mine takes one --target. Run it once for each.")
    delivery = Delivery(
        format, output, source, description, into, top=top, dialect=dialect, formats=Result._formats
    )
    request = SourceRequest(
        source=source,
        table=table,
        description=description,
        columns=columns,
        exclude=exclude,
        where=where,
        weight=weight,
        outcomes=[*targets, conclusion, options.mean],
        refines=options.refine,
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reading=ReadOptions.of(reading),
    )
    reporter = Reporter(quiet=quiet, show_sql=show_sql)
    with open_job(request, reporter) as job:
        if options.mean is None:
            run = run_rules(job, targets, goals, options)
        else:
            from agoal_sql._jobs.mean_rules import run_mean_rules

            run = run_mean_rules(job, options.mean, options)
    if not run.rows and mean is None and not delivery.shows_table:
        from agoal_sql._output.thresholds_text import what_to_lower

        reporter.note(f"No rule was found. {what_to_lower(options, run.goals[0])}")
    return delivery.deliver(Result(run, delivery.top, job.saved_in))
