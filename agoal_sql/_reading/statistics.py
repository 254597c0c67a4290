"""Reads the files of SPSS, Stata and SAS, with what they say about their columns."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._read_options import ReadOptions
from agoal_sql._reading.adbc import import_extra
from agoal_sql._reading.column_types import family, wanted_types
from agoal_sql._reading.convert import FileRows
from agoal_sql._reading.frames import read_frame
from agoal_sql._reading.numbers import missing_numbers
from agoal_sql._reading.overrides import with_overrides
from agoal_sql._reporter import Reporter
from agoal_sql._text import listed

_READERS = {
    ".sav": "read_sav",
    ".zsav": "read_sav",
    ".por": "read_por",
    ".dta": "read_dta",
    ".sas7bdat": "read_sas7bdat",
    ".xpt": "read_xport",
}
Labels = Mapping[Any, str]


def statistics_rows(
    engine: DuckEngine, path: Path, name: str, options: ReadOptions, like: Mapping[str, str]
) -> FileRows:
    data, about, labels = _decoded(path, name, options.encoding)
    numbers = {column.casefold() for column, known in like.items() if family(known) == "number"}
    wanted = {column: "number" for column in data if column.casefold() in numbers}
    wanted |= wanted_types(list(data), options, like, name)
    arrays, hints = {}, {}
    for column in list(data):
        values = _array(data.pop(column), about.readstat_variable_types[column])
        order = None
        if own := labels.get(column):
            values, order = _labelled(
                column, values, own, wanted.get(column), options, engine.reporter
            )
        arrays[column] = values
        full_name = (about.column_names_to_labels.get(column) or "").strip()
        ordinal = order if about.variable_measure.get(column) == "ordinal" else None
        hints[column] = ColumnSpec(
            full_name=full_name or None, values=ordinal, ordered=bool(ordinal)
        )
    stored = read_frame(engine, pa.table(arrays), name).relation
    # Stata tells names apart by letter case, so some may have been changed.
    hints = dict(zip(engine.columns(stored), hints.values(), strict=True))
    relation = with_overrides(engine, stored, replace(options, encoding=None), like, name)
    return FileRows(relation, hints=hints)


def _decoded(
    path: Path, name: str, encoding: str | None
) -> tuple[dict[str, Any], Any, dict[str, Labels]]:
    """Each column's values, with declared missing ones as None; the metadata; the value labels."""
    library = import_extra("pyreadstat", "statistics", "SPSS, Stata and SAS files")
    suffix = path.suffix.lower()
    settings = {"output_format": "dict"} | ({"encoding": encoding} if encoding else {})
    if suffix == ".por" and encoding:
        raise InputError(f"--encoding does not apply to {name}. Leave it out.")
    try:
        data, about = getattr(library, _READERS[suffix])(str(path), **settings)
        formats = about.value_labels
        if suffix == ".sas7bdat" and (catalog := _sas_catalog(path)):
            formats = library.read_sas7bcat(str(catalog), **settings)[1].value_labels
    except (library.ReadstatError, library.PyreadstatError, ValueError, OverflowError) as error:
        raise InputError(
            f"Cannot read {name} as a {suffix} file ({error}). If its text is in another "
            "encoding, name that with --encoding. If it is damaged, get a new copy."
        ) from error
    labels = {column: formats.get(key, {}) for column, key in about.variable_to_label.items()}
    return dict(data), about, labels


def _sas_catalog(path: Path) -> Path | None:
    """SAS keeps value labels in a file of their own."""
    beside = (path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat"))
    return next((catalog for catalog in beside if catalog.is_file()), None)


def _array(values: Any, stored_as: str) -> pa.Array:
    """These programs keep whole numbers as floats, and missing text as a blank."""
    array = pa.array(list(values), from_pandas=True)
    if pa.types.is_null(array.type):
        return array.cast(pa.string() if stored_as == "string" else pa.float64())
    if pa.types.is_string(array.type):
        return pc.if_else(pc.equal(pc.utf8_trim_whitespace(array), ""), None, array)
    if not pa.types.is_floating(array.type):
        return array
    try:
        return array.cast(pa.int64())
    except pa.ArrowInvalid:
        return array.cast(pa.float32()) if stored_as == "float" else array


def _labelled(
    column: str,
    values: pa.Array,
    labels: Labels,
    wanted: str | None,
    options: ReadOptions,
    reporter: Reporter,
) -> tuple[pa.Array, tuple[str, ...] | None]:
    """The column as its labels, with their order, unless it is an amount with a few codes."""
    missing = {*options.missing, *map(float, missing_numbers(options, "DOUBLE"))}
    codes = sorted(pc.unique(values).drop_null().to_pylist())
    kept = [code for code in codes if code not in missing and labels.get(code) not in missing]
    values = pc.if_else(pc.is_in(values, pa.array(kept, values.type)), values, None)
    named = [code for code in kept if code in labels]
    is_amount = not pa.types.is_string(values.type) and 2 * len(named) <= len(kept)
    if wanted == "number" or (is_amount and wanted is None):
        if named and not wanted:
            _tell_of_codes(column, kept, named, labels, reporter)
        return values, None
    texts = _texts(kept, labels)
    positions = pc.index_in(values, pa.array(kept, values.type))
    return pa.array(texts, pa.string()).take(positions), tuple(texts)


def _texts(codes: Collection[Any], labels: Labels) -> list[str]:
    """Two codes never become one category, and a code reads the same in every file."""
    names = {code: label.strip() for code, label in labels.items() if label.strip()}
    plain = {code: str(code).removesuffix(".0") for code in codes}
    uses = Counter([*names.values(), *(plain[code] for code in codes if code not in names)])
    return [
        plain[code]
        if code not in names
        else names[code] + (f" ({plain[code]})" if uses[names[code]] > 1 else "")
        for code in codes
    ]


def _tell_of_codes(
    column: str, codes: list[Any], named: list[Any], labels: Labels, reporter: Reporter
) -> None:
    """A label on a step of a scale is harmless. One that stands apart may mean no answer."""
    plain = [code for code in codes if code not in labels]
    is_scale = all(max(plain[0] - 1, 0) <= code <= plain[-1] + 1 for code in named)
    (reporter.note if is_scale else reporter.warn)(
        f'Kept "{column}" as numbers, as only some of its values have labels: '
        f"{listed(f'{code} = {labels[code]}' for code in named)}. If one means missing, give its "
        "label to --missing. For categories, add --type COLUMN=text."
    )
