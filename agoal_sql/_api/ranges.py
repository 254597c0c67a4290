"""`ranges`: optimized ranges of numeric columns."""

from typing import Unpack

from agoal_sql import _settings as check
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.connect import Resources
from agoal_sql._jobs.opening import EngineName, SourceRequest, open_job
from agoal_sql._jobs.ranges import run_ranges
from agoal_sql._jobs.targets import check_one_outcome
from agoal_sql._keywords import documented
from agoal_sql._limits import MAX_BUCKETS
from agoal_sql._model.options import RangeOptions
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.result import Result, ResultFormat
from agoal_sql._settings import Names, Threshold
from agoal_sql._sources.opening import Database
from agoal_sql._sources.table_source import TableSource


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
    given: str | None = None,
    min_support: Threshold = 0.05,
    min_confidence: Threshold | None = "auto",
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

    target: The column that holds the outcome, or several. The default is an announced guess.
    min_confidence: What the range of best support must reach. "auto" is the confidence at which
        the goal has twice its overall odds.
    buckets: How many buckets each column is counted in. Ranges end at their borders.
    exact: Optimize over all values, not over buckets.
    """
    options = RangeOptions(
        conclusion=conclusion,
        given=given,
        min_support=check.fraction(min_support, "--min-support"),
        min_confidence=check.fraction_or_auto(min_confidence, "--min-confidence"),
        buckets=check.whole_number(buckets, "--buckets", 2, MAX_BUCKETS),
        exact=bool(exact),
        seed=check.seed_of(seed),
    )
    targets = check.names_of(target, "--target")
    check_one_outcome(targets, conclusion, None)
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
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reading=ReadOptions.of(reading),
    )
    with open_job(request, Reporter(quiet=quiet, show_sql=show_sql)) as job:
        run = run_ranges(job, targets, check.as_list(goal), options)
    return delivery.deliver(Result(run, delivery.top, job.saved_in))
