"""What each keyword of the public functions means. `help()` shows a function's own."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from agoal_sql._read_options import READING_KEYWORDS_DOC

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = """
source: A path, a postgresql:// URL, a DuckDB connection or relation, an Arrow table, or a pandas,
    Polars or Spark frame.
rows: A data file, a frame, an Arrow table, a SQLite file, a postgresql:// URL, or a DuckDB file,
    connection or relation.
db: The path of a DuckDB file, or a connection.
table: The table or view of a database, if it has more than one. For a file or a frame, a name.
run: The id of a stored run. The default is the latest.
target: The column that holds the outcome. The default is a guess, which is announced.
goal: Only this value of the target, or these values. For a mean, "high" or "low".
conclusion: A SQL condition such as "profit < 0" as the one goal, in place of a target.
mean: A column of amounts, in place of a target: where is it high, and where low?
given: A SQL condition that is added to every premise.
description: Roles, cuts and names of columns: a TOML file, a dict, or what `describe` returns.
columns: Use only these columns.
exclude: Use all but these columns.
where: Only the rows that meet this SQL condition, for every count.
weight: A column of whole numbers. Each row stands for that many rows.
holdout: The share of the rows to keep aside, to recount the findings on.
min_support: The least share of all rows that a finding for the best confidence must cover.
by: Recount for each value of this column or SQL expression.
gains: Recount the rows of agoal_gains: how many rows each probability flags and catches.
rules: "best" uses the short list. "significant" uses all that are significant and not redundant.
into: Save the run in this DuckDB file or connection, and only read the source.
save: False saves nothing, even where the source is a database.
format: Print or write the result in this format. The default follows the suffix of `output`.
output: The file to write. With `format` alone, the result is printed.
top: Only the best so many of each goal.
dialect: The dialect of exported SQL.
engine: Where the rows are counted. The default is DuckDB, or Spark for a Spark source.
master: Spark's master, such as "local[4]".
threads: How many threads DuckDB uses. The default is one per core.
memory_limit: How much memory DuckDB uses, such as "2GB". More spills to disk.
seed: For samples and splits. The same seed gives the same result.
show_sql: Print the queries that read and count rows, each with its time.
quiet: Hide guesses and progress. Warnings are still shown.
"""
_ENTRY = re.compile(r"^(\w+): (.*(?:\n {4}.*)*)", re.MULTILINE)


def _entries(text: str) -> dict[str, str]:
    return {name: " ".join(meaning.split()) for name, meaning in _ENTRY.findall(text)}


def documented(function: Function) -> Function:
    """Ends the docstring with every keyword. One that it explains itself keeps that meaning."""
    own = inspect.cleandoc(function.__doc__ or "")
    meanings = _entries(_SHARED) | _entries(own)
    explained: dict[str, str] = {}
    for name in inspect.signature(function).parameters:
        if name == "reading":
            explained |= _entries(READING_KEYWORDS_DOC)
        elif name in meanings:
            explained[name] = meanings[name]
    lines = [
        textwrap.fill(f"{name}: {meaning}", 92, initial_indent="    ", subsequent_indent=" " * 8)
        for name, meaning in explained.items()
    ]
    function.__doc__ = "\n".join([_ENTRY.sub("", own).strip(), "", "Args:", *lines])
    return function
