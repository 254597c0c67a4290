"""`agoal-sql ranges`."""

from typing import Any

import click

from agoal_sql._cli import options as shared


@click.command(short_help="Find the best ranges of numeric columns.")
@click.argument("source")
@shared.TABLE
@click.option(
    "--target", metavar="COLUMN", multiple=True, help="An outcome. Repeatable. Default: a guess."
)
@shared.GOAL
@shared.CONCLUSION
@shared.MEAN
@shared.once("--given", metavar="SQL", help="An extra condition in every premise.")
@shared.SCOPE
@click.option("--min-support", metavar="X", help="Covered rows as a share of all. Default: 0.05.")
@click.option(
    "--min-confidence", metavar="X", help="Default: auto, the confidence at twice the goal's odds."
)
@shared.once("--min-mean", metavar="X", help="With --mean: what a high range must reach.")
@shared.once("--max-mean", metavar="X", help="With --mean: what a low range must not pass.")
@click.option("--buckets", type=int, metavar="M", help="Per column. Default: 1000.")
@click.option("--exact", is_flag=True, help="Optimize over all values, not over buckets.")
@shared.SEARCH_ENDING
def ranges(source: str, **options: Any) -> None:
    """Find, for each numeric or date column, the ranges of best confidence, support and gain.

    With --mean, find where the mean of an amount is high, and where it is low.

    \b
    Examples:
      agoal-sql ranges warehouse.duckdb --table patients --conclusion "progression >= 239"
      agoal-sql ranges bank.csv --goal yes --given "housing = 'no'" --exact
      agoal-sql ranges orders.csv --mean profit --goal low --max-mean 0
    """
    shared.call("ranges", source, **options)
