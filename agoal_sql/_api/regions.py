"""`regions`: optimized regions of two numeric columns."""

from typing import Unpack

from agoal_sql import _settings as check
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.connect import Resources
from agoal_sql._errors import UsageError
from agoal_sql._jobs.opening import EngineName, SourceRequest, open_job
from agoal_sql._jobs.regions import run_regions
from agoal_sql._jobs.targets import check_one_outcome
from agoal_sql._keywords import documented
from agoal_sql._limits import MAX_REGION_BUCKETS
from agoal_sql._model.kinds.regions import RegionOptions, ShapeName
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._regions.pairs import PairNames
from agoal_sql._regions.shapes import SHAPES
from agoal_sql._reporter import Reporter
from agoal_sql._results.base import DialectName
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.result import Result, ResultFormat
from agoal_sql._settings import Names, Threshold
from agoal_sql._sources.kinds import TableSource
from agoal_sql._sources.opening import Database


@documented
def regions(
    source: TableSource,
    *,
    table: str | None = None,
    target: Names = None,
    goal: object = None,
    pair: PairNames = None,
    shape: ShapeName = "rectangle",
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    conclusion: str | None = None,
    given: str | None = None,
    min_support: Threshold | None = None,
    min_confidence: Threshold | None = "auto",
    buckets: int | None = None,
    holdout: Threshold | None = None,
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
    """Find where in the plane of two numeric or date columns each goal is most common.

    target: The column that holds the outcome, or several. The default is an announced guess.
    pair: Two columns, as "bmi,bp" or ("bmi", "bp"), or a list of such pairs. The default is the
        pairs that say most beyond either of their columns alone.
    shape: "rectangle" is an interval of each column. "connected" has an interval of the second
        column for each of a run of buckets of the first, so it can follow a diagonal.
    min_support: The least share of all rows that the rectangle of best confidence must cover. The
        default is 0.05.
    min_confidence: What the rectangle of best support must reach, and the rate that gain is
        measured against. With "auto", these are the confidence at twice the goal's odds, and the
        goal's base rate.
    buckets: How many buckets each column is cut into. The default suits the goal's rows.
    """
    least_support = None
    if shape != "connected":
        least_support = check.fraction(
            0.05 if min_support is None else min_support, "--min-support"
        )
    elif min_support is not None:
        raise UsageError(
            "--min-support is for rectangles: a connected region is the one of best gain. For a "
            "smaller and surer one, raise --min-confidence."
        )
    if buckets is not None:
        buckets = check.whole_number(buckets, "--buckets", 2, MAX_REGION_BUCKETS)
    options = RegionOptions(
        conclusion=conclusion,
        given=given,
        shape=check.one_of(shape, "--shape", list(SHAPES)),
        min_support=least_support,
        min_confidence=check.fraction_or_auto(min_confidence, "--min-confidence"),
        buckets=buckets,
        holdout=check.holdout_share(holdout),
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
        outcomes=[*targets, conclusion],
        mentions=[given, *(name for each in check.as_list(pair) for name in check.as_list(each))],
        uses_categories=False,
        into=into,
        save=save,
        engine=engine,
        master=master,
        resources=Resources(threads, memory_limit),
        reading=ReadOptions.of(reading),
    )
    with open_job(request, Reporter(quiet=quiet, show_sql=show_sql)) as job:
        run = run_regions(job, targets, check.as_list(goal), pair, options)
    return delivery.deliver(Result(run, delivery.top, job.saved_in))
