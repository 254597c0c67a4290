"""`agoal-sql load`."""

import shlex
from typing import Any

import click

from agoal_sql._cli.read_options import read_options
from agoal_sql._text import counted, printable


@click.command(short_help="Store a data file as a table.")
@click.argument("file")
@click.argument("db")
@click.option("--table", metavar="NAME", help="The table's name. Default: the file's.")
@click.option("--replace", is_flag=True, help="Replace the table if it exists.")
@click.option("--append", is_flag=True, help="Add the rows to the table if it exists.")
@read_options
@click.option("--threads", type=int, metavar="N", help="Default: one per core.")
@click.option("--memory-limit", metavar="SIZE", help="Such as 2GB. More spills to disk.")
@click.option("--show-sql", is_flag=True, help="Print the main queries and their times.")
@click.option("--quiet", is_flag=True, help="Hide guesses and progress.")
def load(file: str, db: str, **options: Any) -> None:
    """Store FILE as a table of the DuckDB database DB, which is made if it is not there.

    FILE is a data file such as CSV, Excel, Parquet, JSON Lines or SPSS, a zip that holds one, or a
    glob or folder of them. Of a SQLite file or a postgresql:// URL, --table chooses the table.

    \b
    Examples:
      agoal-sql load customers.csv shop.duckdb
      agoal-sql load march.xlsx shop.duckdb --table customers --append
      agoal-sql load sensors.csv lab.duckdb --missing -200 --type station=text
    """
    from agoal_sql._api.load import load as load_file

    loaded = load_file(file, db, **options)
    size = f"{counted(loaded.rows, 'row')} and {counted(len(loaded.columns), 'column')}"
    click.echo(printable(f'Loaded {size} into "{loaded.table}" in {db}.'))
    command = shlex.join(["agoal-sql", "mine", db, "--table", loaded.table])
    click.echo(printable(f"Next: {command}"))
