"""Applies reading options to a source that has types of its own: Parquet or a data frame."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import UsageError
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.column_types import family, wanted_types
from agoal_sql._reading.kept_cells import blanking_only
from agoal_sql._reading.numbers import missing_numbers
from agoal_sql._reading.survey import declared_missing
from agoal_sql._text import listed

LAYOUT_FLAGS = (
    "--delimiter",
    "--header",
    "--no-header",
    "--header-rows",
    "--skip-rows",
    "--skip-footer",
)


class _Override(NamedTuple):
    name: str
    as_text: bool
    missing: list[str]
    compared_as: str


def refuse_flags(options: ReadOptions, useless: Collection[str], source: str) -> None:
    """An option that would be ignored is more likely a mistake than harmless."""
    if flags := [flag for flag in options.given() if flag in useless]:
        raise UsageError(f"{flags[0]} does not apply to {source}. Leave it out.")


def overridden(
    engine: DuckEngine, relation: str, options: ReadOptions, like: Mapping[str, str], place: str
) -> str:
    """For a frame. Its durations become seconds, which rules can put bounds on."""
    kept = {name.casefold() for name, known in like.items() if family(known) != "number"}
    kept |= {name.casefold() for name, wanted in options.types.items() if wanted == "text"}
    known = {name.casefold() for name in like}
    durations = [
        name
        for name, column_type in engine.columns(relation).items()
        if column_type == "INTERVAL"
        and name.casefold() not in kept
        and (name.casefold() in known or not options.keeps_unknown)
    ]
    return with_overrides(engine, _as_seconds(engine, relation, durations), options, like, place)


def _as_seconds(engine: DuckEngine, relation: str, durations: list[str]) -> str:
    if durations:
        engine.reporter.note(f"Read the durations in {listed(durations)} as numbers of seconds.")
        relation = f"({engine.dialect.render('read/seconds', relation=relation, names=durations)})"
    return relation


def with_overrides(
    engine: DuckEngine, relation: str, options: ReadOptions, like: Mapping[str, str], place: str
) -> str:
    useless = set(options.given()) - {"--missing", "--type"}
    refuse_flags(options, useless, f"{place}, which has types of its own")
    options = blanking_only(options) if options.keeps_unknown else options
    types = engine.columns(relation)
    wanted = wanted_types(list(types), options, like, place)
    numbers = {name.casefold() for name, known in like.items() if family(known) == "number"}
    numbers |= {name.casefold() for name, kind in wanted.items() if kind == "number"}
    durations = [n for n, kind in types.items() if kind == "INTERVAL" and n.casefold() in numbers]
    relation = _as_seconds(engine, relation, durations)
    types |= dict.fromkeys(durations, "DOUBLE")
    columns = []
    for name, column_type in types.items():
        kind = family(column_type)
        if wanted.get(name, "text") not in ("text", "date" if kind == "zoned" else kind):
            raise UsageError(
                f'"{name}" is {column_type} in {place}, and --type can only turn it into text. '
                "Convert it where the data is written."
            )
        missing, compared_as = [], "VARCHAR"
        if kind == "number":
            compared_as = "HUGEINT" if "INT" in column_type else column_type
            missing = missing_numbers(options, compared_as)
        elif kind in ("text", "date"):
            missing = declared_missing(options)
        as_text = wanted.get(name) == "text" and kind != "text"
        columns.append(_Override(name, as_text, missing, compared_as))
    if not any(column.as_text or column.missing for column in columns):
        return relation
    return f"({engine.dialect.render('read/override', relation=relation, columns=columns)})"
