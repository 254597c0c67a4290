"""Options that several commands share. One that is not given keeps the function's default."""

from collections.abc import Callable
from typing import Any

import click

from agoal_sql._cli.read_options import Command, read_options
from agoal_sql._errors import UsageError

Option = Callable[[Any], Any]


def options(*flags: Option) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return add


def once(name: str, **attributes: Any) -> Option:
    """For an option that reads as if it added up. click would keep the last without a word."""

    def only(_: click.Context, __: click.Parameter, values: tuple[Any, ...]) -> Any:
        if len(values) > 1:
            hint = " Join the conditions with AND." if attributes["metavar"] == "SQL" else ""
            raise UsageError(f"{name} can be given only once.{hint}")
        return values[0] if values else None

    return click.option(name, multiple=True, callback=only, **attributes)


def call(function: str, *arguments: Any, **given: Any) -> None:
    """Runs the Python function of a command, and has it print its result."""
    import agoal_sql

    keywords = {name: value for name, value in given.items() if value not in (None, (), {})}
    if "output" in given:
        keywords.setdefault("output", "-")
    getattr(agoal_sql, function)(*arguments, **keywords)


def output_options(*formats: str) -> Option:
    return options(
        click.option(
            "--format",
            type=click.Choice(formats),
            help="Default: the suffix of -o, else table, which is a short list for people.",
        ),
        click.option("-o", "--output", metavar="FILE", help="Write here, not to stdout."),
    )


ALL_FORMATS = output_options("table", "csv", "json", "sql")
TOP = click.option("--top", type=int, metavar="N", help="Only the best N of each goal.")
DIALECT = click.option(
    "--dialect", type=click.Choice(["duckdb", "spark"]), help="Of --format sql. Default: duckdb."
)
TABLE = once(
    "--table", metavar="NAME", help="The database's table or view, if it has more than one."
)
RUN = once("--run", type=int, metavar="ID", help="Default: the latest.")
WHERE = once("--where", metavar="SQL", help="Only these rows, for every count.")
CONCLUSION = once("--conclusion", metavar="SQL", help="Any condition, in place of a target.")
MEAN = once("--mean", metavar="COLUMN", help="An amount, in place of a target.")
WEIGHT = once("--weight", metavar="COLUMN", help="Each row stands for this many rows.")
SEED = click.option("--seed", type=int, metavar="N", help="For samples and splits. Default: 0.")
GOAL = click.option("--goal", metavar="VALUE", multiple=True, help="Only this goal. Repeatable.")

SCOPE = options(
    once("--description", metavar="FILE", help="Roles, cuts and names, in TOML."),
    click.option("--columns", metavar="A,B", multiple=True, help="Use only these columns."),
    click.option("--exclude", metavar="A,B", multiple=True, help="Use all but these columns."),
    WHERE,
    WEIGHT,
)
RUNNING = options(
    click.option("--threads", type=int, metavar="N", help="Default: one per core."),
    click.option("--memory-limit", metavar="SIZE", help="Such as 2GB. More spills to disk."),
    click.option("--show-sql", is_flag=True, help="Print the main queries and their times."),
    click.option("--quiet", is_flag=True, help="Hide guesses and progress."),
)
SEARCH_ENDING = options(
    click.option("--into", metavar="DB", help="Save in this DuckDB file; only read the source."),
    click.option("--no-save", "save", flag_value=False, default=None, help="Save nothing."),
    output_options("table", "csv", "json", "sql", "html"),
    TOP,
    DIALECT,
    read_options,
    click.option("--engine", type=click.Choice(["duckdb", "spark"]), help="Default: duckdb."),
    click.option("--master", metavar="URL", help="Spark's master. Default: local[*]."),
    SEED,
    RUNNING,
)
