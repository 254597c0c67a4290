"""The flags of every command that reads a data file."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def _column_types(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    types = {}
    for pair in pairs:
        column, _equals, kind = pair.rpartition("=")
        if not column:
            raise click.BadParameter(f"write COLUMN=TYPE, such as postcode=text, not {pair!r}.")
        types[column] = kind
    return types


_FLAGS = [
    click.option("--sheet", metavar="NAME", help="The Excel sheet, by name or number from 1."),
    click.option("--delimiter", metavar="CHAR", help="Between fields: a character, tab or space."),
    click.option("--encoding", metavar="NAME", help="Of a text file: utf-8, utf-16, cp1252..."),
    click.option("--header/--no-header", default=None, help="Whether the first row holds names."),
    click.option("--header-rows", type=int, metavar="N", help="Rows of names, units and the like."),
    click.option("--skip-rows", type=int, metavar="N", help="Lines above the table."),
    click.option(
        "--skip-footer", type=int, metavar="N", help="Lines below the table. 0 keeps every line."
    ),
    click.option("--decimal", metavar="CHAR", help="The decimal mark: a point or a comma."),
    click.option("--thousands", metavar="CHAR", help="The mark between groups of three digits."),
    click.option("--date-order", metavar="dmy|mdy|ymd", help="How to read a date like 03/04/20."),
    click.option(
        "--missing",
        metavar="VALUE",
        multiple=True,
        help="A text or number that means missing in every column. Repeatable.",
    ),
    click.option(
        "--not-missing",
        metavar="TEXT",
        multiple=True,
        help="A text, such as NA or ?, that is a real value. Repeatable.",
    ),
    click.option(
        "--type",
        "types",
        metavar="COLUMN=TYPE",
        multiple=True,
        callback=_column_types,
        help="Read a column as text, number, date or time. Repeatable.",
    ),
]


def read_options(command: Command) -> Command:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command
