"""The commands that work on stored runs: evaluate, apply, report, runs and demo."""

from typing import Any

import click

from agoal_sql._cli import options as shared
from agoal_sql._cli.read_options import read_options

_OTHER = shared.once(
    "--table",
    metavar="OTHER",
    help="A table or view of DB, a data file, or DATABASE:TABLE for another DuckDB file, a SQLite "
    "file or a postgresql:// URL. Default: the run's.",
)


@click.command(short_help="Recount a stored run on other rows.")
@click.argument("db")
@_OTHER
@shared.RUN
@shared.once("--by", metavar="SQL", help="Recount for each value of this column or expression.")
@click.option("--gains", is_flag=True, help="Recount how many rows each probability flags.")
@shared.WHERE
@shared.WEIGHT
@shared.ALL_FORMATS
@shared.TOP
@shared.DIALECT
@read_options
@shared.RUNNING
def evaluate(db: str, **options: Any) -> None:
    """Recount a run's rules or ranges on other rows. Their bounds stay as they were mined.

    \b
    Examples:
      agoal-sql evaluate shop.duckdb --table customers_2025
      agoal-sql evaluate shop.duckdb --table march.csv --by region --format csv
    """
    shared.call("evaluate", db, **options)


@click.command(short_help="Score rows with a stored run's rules.")
@click.argument("db")
@_OTHER
@shared.RUN
@shared.once("--goal", metavar="VALUE", help="Give each row its probability of this goal.")
@shared.once("--where", metavar="SQL", help="Only these rows.")
@click.option("--view", metavar="NAME", help="Save the result in DB as a view.")
@click.option(
    "--rules",
    type=click.Choice(["best", "significant"]),
    help="best (default): the short list. significant: all that are, and are not redundant.",
)
@shared.ALL_FORMATS
@click.option("--top", type=int, metavar="N", help="Only the first N rows.")
@shared.DIALECT
@read_options
@shared.RUNNING
def apply(db: str, **options: Any) -> None:
    """Score rows with the rules of a stored run.

    With --goal, each row gets its probability of that goal. Without it, each gets the goal of the
    strongest rule that it meets, or NULL. For a run on a mean, each gets its predicted mean.

    \b
    Examples:
      agoal-sql apply shop.duckdb --table prospects --goal yes --view scored
      agoal-sql apply shop.duckdb --table prospects.csv -o scored.csv
      agoal-sql apply shop.duckdb --table prospects --format sql
    """
    shared.call("apply", db, **options)


@click.command(short_help="Write an HTML report.")
@click.argument("db")
@shared.once("--table", metavar="NAME", help="Default: the table of the latest run.")
@shared.once("--run", type=int, metavar="ID", help="Default: the latest rules and ranges.")
@click.option("-o", "--output", metavar="FILE", required=True, help="The page to write.")
@click.option("--quiet", is_flag=True, help="Do not say what was written.")
def report(db: str, **options: Any) -> None:
    """Write one HTML page that works offline, for a reader who does not know the tool.

    \b
    Example:
      agoal-sql report warehouse.duckdb -o patients.html
    """
    shared.call("report", db, **options)


@click.command(short_help="List the stored runs, or drop one.")
@click.argument("db")
@shared.once("--drop", type=int, metavar="ID", help="Remove this run and its results.")
@shared.output_options("table", "csv", "json")
@click.option("--quiet", is_flag=True, help="Do not say what was dropped.")
def runs(db: str, **options: Any) -> None:
    """List the runs that are stored in DB.

    \b
    Examples:
      agoal-sql runs warehouse.duckdb
      agoal-sql runs warehouse.duckdb --drop 2
    """
    shared.call("runs", db, **options)


@click.command(short_help="Mine the diabetes data, and show the results.")
@click.argument("db", default="warehouse.duckdb")
def demo(db: str) -> None:
    """Load the diabetes data into DB as patients, and show the rules of Billig's paper.

    DB defaults to warehouse.duckdb. A table that is there already is never replaced.
    """
    shared.call("demo", db)
