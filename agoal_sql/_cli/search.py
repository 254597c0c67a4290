"""`agoal-sql describe` and `agoal-sql mine`."""

from typing import Any

import click

from agoal_sql._cli import options as shared
from agoal_sql._cli.read_options import read_options
from agoal_sql._limits import DEFAULT_MAX_PREMISES

_TARGET = click.option(
    "--target", metavar="COLUMN", multiple=True, help="The outcome. Default: an announced guess."
)


@click.command(short_help="Show how each column is read.")
@click.argument("source")
@shared.TABLE
@shared.once("--target", metavar="COLUMN", help="The outcome. Default: an announced guess.")
@shared.SCOPE
@shared.output_options("table", "csv", "json", "toml")
@read_options
@shared.SEED
@shared.RUNNING
def describe(source: str, **options: Any) -> None:
    """Show the type and role of each column of SOURCE, or write a description to edit.

    \b
    Examples:
      agoal-sql describe customers.csv
      agoal-sql describe shop.duckdb --table customers -o customers.toml
    """
    shared.call("describe", source, **options)


@click.command(short_help="Find rules: premise => goal.")
@click.argument("source")
@shared.TABLE
@_TARGET
@shared.GOAL
@shared.CONCLUSION
@shared.MEAN
@shared.SCOPE
@click.option(
    "--search",
    type=click.Choice(["goal", "complete"]),
    help="goal (default) extends the rules that it has found; complete tries every premise.",
)
@click.option("--min-correlation", metavar="X", help="A rule must be above it. Default: auto.")
@click.option(
    "--min-frequency",
    metavar="X",
    help="Hits as a share of all rows. Goal search does not extend a rarer rule; complete search "
    "drops it. Default: auto.",
)
@click.option(
    "--max-correlation", metavar="X", help="Goal search stops extending here. Default: 1."
)
@click.option(
    "--max-length", type=int, metavar="N", help="Conditions per rule; 0 for no limit. Default: 4."
)
@click.option("--min-confidence", metavar="X", help="Keep only the rules at or above it.")
@click.option("--negative", is_flag=True, help="Also find rules for not having a goal.")
@click.option(
    "--quality-weights",
    metavar="A,B,C,D",
    help="Of f_all, f_goal, confidence and correlation. Default: 1,1,1,1.",
)
@click.option(
    "--binning",
    type=click.Choice(["optimized", "quantile", "width"]),
    help="For continuous columns that have no cuts. Default: optimized.",
)
@click.option("--bins", type=int, metavar="N", help="For quantile and width. Default: 3.")
@click.option(
    "--refine/--no-refine",
    default=None,
    help="Fit thresholds, sets and parts of dates inside their premises. Default: on, unless "
    "--min-correlation and --min-frequency are both numbers.",
)
@click.option("--holdout", metavar="X", help="Keep this share of rows aside, to recount rules on.")
@click.option(
    "--max-premises",
    type=int,
    metavar="N",
    help=f"Stop a search that would count more. Default: {DEFAULT_MAX_PREMISES}.",
)
@shared.SEARCH_ENDING
def mine(source: str, **options: Any) -> None:
    """Find the rules that go with each goal of a target, or with a high or low mean.

    SOURCE is a DuckDB file, where the results are saved as views, or a data file such as CSV,
    Parquet, Excel or SPSS, or a SQLite file or a postgresql:// URL with --table. Thresholds are
    fractions such as 0.05 or 5%.

    \b
    Examples:
      agoal-sql mine warehouse.duckdb --table patients
      agoal-sql mine customers.csv --target churn --goal yes --holdout 30%
      agoal-sql mine orders.csv --mean profit
      agoal-sql mine events.parquet --search complete --into results.duckdb
    """
    shared.call("mine", source, **options)
