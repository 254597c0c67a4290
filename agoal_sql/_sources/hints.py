"""Adds what a source knows of its columns to the user's description, which has the last word."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from agoal_sql._model.column import Column, Columns
from agoal_sql._model.column_spec import ColumnSpec


def with_hints(
    columns: Columns,
    hints: Mapping[str, ColumnSpec],
    *,
    outcomes: Collection[str],
    refines: bool,
    uses_categories: bool,
) -> Columns:
    """Listed values also set codes and the order of goals, so they go only where they are used."""
    folded = {name.strip().casefold() for name in outcomes}

    def hinted(column: Column) -> Column:
        spec, hint = column.spec, hints.get(column.name, ColumnSpec())
        spec = replace(spec, full_name=spec.full_name or hint.full_name)
        is_outcome = spec.role == "target" or column.name.strip().casefold() in folded
        if is_outcome or not uses_categories or spec.is_binned or spec.values:
            return replace(column, spec=spec)
        values = tuple(value for value in hint.values or () if value not in spec.missing)
        if values and refines:
            spec = replace(spec, values=values, ordered=hint.ordered)
        return replace(column, spec=replace(spec, role=spec.role or hint.role))

    return Columns(columns.table, [hinted(column) for column in columns.all])
