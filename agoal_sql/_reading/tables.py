"""Stores rows that were read as a table, or adds them to one."""

from collections.abc import Mapping
from typing import NamedTuple

from agoal_sql._engine.catalog import STORE_SCHEMA, Table, name_table
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._reading.cells import TEXT_MARKERS, shortened
from agoal_sql._reading.column_types import family
from agoal_sql._text import listed

_OWN_PREFIX = "agoal_"


class _Pair(NamedTuple):
    name: str
    type: str
    stored_name: str
    stored_type: str

    @property
    def may_convert(self) -> bool:
        """Text that reads back the same may be a label of an ENUM, a UUID or a time of day."""
        given, stored = family(self.type), family(self.stored_type)
        return given == stored or (given == "text" and stored not in ("number", "boolean"))


def find_destination(engine: DuckEngine, name: str) -> tuple[Table, bool]:
    """As `name_table`, for a name that rows may be loaded under."""
    table, exists = name_table(engine, name, "--table")
    is_reserved = not exists and table.name.casefold().startswith(_OWN_PREFIX)
    if table.is_own or table.schema == STORE_SCHEMA or is_reserved:
        raise InputError(
            f'"{table.label}" is a name that agoal-sql keeps for its results. Choose another '
            "with --table."
        )
    if table.is_view:
        raise InputError(f'"{table.label}" is a view. Choose another name with --table.')
    return table, exists


def append_rows(engine: DuckEngine, table: Table, relation: str) -> None:
    pairs = _pairs(engine.columns(relation), engine.columns(table.sql), table)
    if unlike := [pair for pair in pairs if pair.type != pair.stored_type]:
        misfits = engine.rows("read/misfits", relation=relation, pairs=unlike)[0]
        for pair, value in zip(unlike, misfits, strict=True):
            if value is not None:
                raise InputError(
                    f'"{pair.stored_name}" is {pair.stored_type} in "{table.label}", which cannot '
                    f'hold the {pair.type} "{shortened(value)}" as it is. Correct the new rows, '
                    "or load all the files again with a glob and --replace."
                )
    engine.execute("read/append", table=table.sql, relation=relation, pairs=pairs)


def _pairs(given: Mapping[str, str], stored: Mapping[str, str], table: Table) -> list[_Pair]:
    by_folded = {name.casefold(): name for name in given}
    stored_folded = {name.casefold() for name in stored}
    lacking = [name for name in stored if name.casefold() not in by_folded]
    extra = [name for name in given if name.casefold() not in stored_folded]
    if lacking or extra:
        faults = [f"lack {listed(lacking)}"] * bool(lacking)
        faults += [f"have {listed(extra)}, which the table lacks"] * bool(extra)
        raise InputError(
            f'Cannot append to "{table.label}": the new rows {" and ".join(faults)}. Make the '
            "columns the same, or choose another --table."
        )
    names = [name if name in given else by_folded[name.casefold()] for name in stored]
    return [_Pair(name, given[name], *old) for name, old in zip(names, stored.items(), strict=True)]


def markers_in_use(
    engine: DuckEngine, table: Table, types: Mapping[str, str]
) -> dict[str, list[str]]:
    """Texts such as NA that the table holds as values. Rows that are added to it keep them too."""
    names = [name for name, kind in types.items() if family(kind) == "text"]
    if not names:
        return {}
    values = {"relation": table.sql, "names": names, "markers": sorted(TEXT_MARKERS)}
    [found] = engine.rows("read/markers_in_use", **values)
    return {name.casefold(): used or [] for name, used in zip(names, found, strict=True)}
