"""`agoal-sql regions`."""

from typing import Any

import click

from agoal_sql._cli import options as shared


@click.command(short_help="Find the best regions of two numeric columns.")
@click.argument("source")
@shared.TABLE
@click.option(
    "--target", metavar="COLUMN", multiple=True, help="An outcome. Repeatable. Default: a guess."
)
@shared.GOAL
@shared.CONCLUSION
@click.option(
    "--pair", metavar="A,B", multiple=True, help="Repeatable. Default: the most telling pairs."
)
@click.option(
    "--shape",
    type=click.Choice(["rectangle", "connected"]),
    help="A connected region can follow a diagonal. Default: rectangle.",
)
@shared.once("--given", metavar="SQL", help="An extra condition in every premise.")
@shared.SCOPE
@click.option("--min-support", metavar="X", help="Of the surest rectangle. Default: 0.05.")
@click.option(
    "--min-confidence",
    metavar="X",
    help="Of the widest rectangle, and what gain is measured against. Default: auto.",
)
@click.option("--buckets", type=int, metavar="N", help="Per column. Default: to suit the rows.")
@click.option("--holdout", metavar="X", help="Keep this share of rows aside, to recount on.")
@shared.SEARCH_ENDING
def regions(source: str, **options: Any) -> None:
    """Find where in the plane of two numeric or date columns each goal is most common.

    \b
    Examples:
      agoal-sql regions warehouse.duckdb --table patients --pair bmi,bp
      agoal-sql regions loans.csv --goal default --shape connected --holdout 30%
    """
    shared.call("regions", source, **options)
