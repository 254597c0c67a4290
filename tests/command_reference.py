"""Prints docs/commands.md from the commands' own help. Run it with `make docs`."""

import click

from agoal_sql._cli.main import cli

OPENING = """\
# Commands

This page is generated from `--help` by `make docs`.

Results go to stdout; guesses, warnings and progress go to stderr. The exit code is 0 on success,
also where no rule is found; 2 on wrong usage; 1 on any other refusal; 130 after Ctrl-C.
[Searches](searches.md), [amounts](amounts.md), [ranges](ranges.md), [regions](regions.md),
[results](results.md) and [input](input.md) explain the options.
"""


def reference():
    root = click.Context(cli, info_name="agoal-sql", terminal_width=96, **cli.context_settings)
    sections = [
        f"## {name}\n\n```\n{command.get_help(click.Context(command, root, name))}\n```\n"
        for name, command in cli.commands.items()
    ]
    return "\n".join([OPENING, *sections])


if __name__ == "__main__":
    print(reference(), end="")
