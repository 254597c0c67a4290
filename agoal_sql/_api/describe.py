"""`describe`: how each column is read."""

from typing import Literal, Unpack

from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.connect import Resources
from agoal_sql._jobs.describe import describe_columns
from agoal_sql._jobs.opening import SourceRequest, open_job
from agoal_sql._keywords import documented
from agoal_sql._output.destination import Output
from agoal_sql._read_options import ReadKeywords, ReadOptions
from agoal_sql._reporter import Reporter
from agoal_sql._results.delivery import Delivery
from agoal_sql._results.description import Description
from agoal_sql._settings import Names, names_of, seed_of
from agoal_sql._sources.kinds import TableSource


@documented
def describe(
    source: TableSource,
    *,
    table: str | None = None,
    target: str | None = None,
    description: DescriptionSource | None = None,
    columns: Names = None,
    exclude: Names = None,
    where: str | None = None,
    weight: str | None = None,
    format: Literal["table", "csv", "json", "toml"] | None = None,
    output: Output | None = None,
    threads: int | None = None,
    memory_limit: str | None = None,
    seed: int = 0,
    show_sql: bool = False,
    quiet: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Description:
    """Give each column the role that `mine` would give it. Nothing is saved."""
    delivery = Delivery(format, output, source, description, formats=Description._formats)
    request = SourceRequest(
        source=source,
        table=table,
        description=description,
        columns=columns,
        exclude=exclude,
        where=where,
        weight=weight,
        outcomes=names_of(target, "--target") or [None],
        resources=Resources(threads, memory_limit),
        reading=ReadOptions.of(reading),
    )
    with open_job(request, Reporter(quiet=quiet, show_sql=show_sql)) as job:
        described = describe_columns(job, names_of(target, "--target"), seed_of(seed))
        row_count = job.scope.engine.count_rows(job.scope.rows([]))
    return delivery.deliver(Description(job.source.name, row_count, described))
