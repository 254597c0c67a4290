"""`ranges`: optimized ranges of numeric columns."""

from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Unpack

from agoal_sql import _settings as check
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import UsageError
from agoal_sql._jobs.opening import EngineName, SourceRequest, open_job
from agoal_sql._jobs.ranges import check_thresholds, run_mean_ranges, run_ranges
from agoal_sql._jobs.targets import check_one_outcome
from agoal_sql._keywords import documented
from agoal_sql._limits import MAX_BUCKETS
from agoal_sql._model.kinds.amount_run import amount_goals
from agoal_sql._model.options import RangeOptions
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.result import Result, ResultFormat
from agoal_sql._settings import Names, Threshold
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database

_MAX_EXPONENT = 300


@documented
def ranges(
    source: TableSource,
    *,
    table: str | None = None,
    target: Names = None,
    goal: object = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    conclusion: str | None = None,
    mean: str | None = None,
    given: str | None = None,
    min_support: Threshold = 0.05,
    min_confidence: Threshold | None = "auto",
    min_mean: Threshold | None = None,
    max_mean: Threshold | None = None,
    buckets: int = 1000,
    exact: bool = False,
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
    """Find, for each numeric column and goal, the ranges of best confidence, support and gain.

    With `mean`, find where the mean of an amount is high, and where it is low.

    target: The column that holds the outcome, or several. The default is an announced guess.
    min_confidence: What the range of best support must reach. "auto" is the confidence at which
        the goal has twice its overall odds.
    min_mean: With `mean`, what the widest high range must reach, and what its gain is counted from.
    max_mean: The same for a low mean, which must be at most this.
    buckets: How many buckets each column is counted in. Ranges end at their borders.
    exact: Optimize over all values, not over buckets.
    """
    targets, goals = check.names_of(target, "--target"), check.as_list(goal)
    check_one_outcome(targets, conclusion, mean)
    options = RangeOptions(
        conclusion=conclusion,
        mean=check.amount_name(mean),
        goal=tuple(amount_goals(goals)) if mean is not None and goals else (),
        given=given,
        min_support=check.fraction(min_support, "--min-support"),
        min_confidence=check.fraction_or_auto(min_confidence, "--min-confidence"),
        min_mean=_amount(min_mean, "--min-mean"),
        max_mean=_amount(max_mean, "--max-mean"),
        buckets=check.whole_number(buckets, "--buckets", 2, MAX_BUCKETS),
        exact=bool(exact),
        seed=check.seed_of(seed),
    )
    check_thresholds(options)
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
        mentions=[given],
        uses_categories=False,
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reading=ReadOptions.of(reading),
    )
    with open_job(request, Reporter(quiet=quiet, show_sql=show_sql)) as job:
        if options.mean is None:
            run = run_ranges(job, targets, goals, options)
        else:
            run = run_mean_ranges(job, options.mean, options)
    return delivery.deliver(Result(run, delivery.top, job.saved_in))


def _amount(value: Threshold | None, flag: str) -> Fraction | None:
    """A float counts as the decimal that it prints as."""
    if value is None or isinstance(value, Fraction):
        return value
    with suppress(InvalidOperation):
        number = Decimal(str(value).strip())
        if number.is_finite() and abs(number.adjusted()) <= _MAX_EXPONENT:
            return Fraction(number)
    raise UsageError(f"{flag} must be a number, such as 2500 or -0.5, not {value}.")
