"""Reads the description file: the analyst's word on how each column is used."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from datetime import date, time
from decimal import Decimal
from numbers import Number
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from agoal_sql._errors import InputError, UsageError
from agoal_sql._limits import MAX_BINS
from agoal_sql._model.column_spec import ColumnSpec, mistake
from agoal_sql._paths import user_path
from agoal_sql._text import suggestion

ROLES = ("target", "continuous", "categorical", "ignore")


@runtime_checkable
class _Described(Protocol):
    """What `describe` returns."""

    def to_toml(self) -> str: ...


DescriptionSource = str | os.PathLike[str] | Mapping[str, Any] | _Described


def read_description(source: DescriptionSource | None) -> dict[str, ColumnSpec]:
    if source is None:
        return {}
    if isinstance(source, _Described):
        source = tomllib.loads(source.to_toml(), parse_float=Decimal)
    if not isinstance(source, str | os.PathLike | Mapping):
        raise UsageError(f"A description is a path or a dict, not a {type(source).__name__}.")
    document = source if isinstance(source, Mapping) else _read_toml(user_path(source))
    for key in document:
        if key != "columns":
            raise InputError(
                f'The description has an unknown key "{key}". Describe each column under a '
                "heading such as [columns.age]."
            )
    columns = document.get("columns", {})
    if not isinstance(columns, Mapping):
        raise InputError('In the description, "columns" must hold headings like [columns.age].')
    return {name: _spec(name, entry) for name, entry in columns.items()}


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"), parse_float=Decimal)
    except OSError as error:
        raise InputError(
            f"Cannot read the description {path}: {error.strerror}. Write one with: "
            "agoal-sql describe SOURCE -o FILE.toml"
        ) from error
    except UnicodeDecodeError as error:
        raise InputError(f"The description {path} is not UTF-8. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The description {path} is not valid TOML: {error}.") from error


def _spec(name: str, entry: object) -> ColumnSpec:
    if not isinstance(entry, Mapping):
        raise InputError(f"In the description, columns.{name} must be a heading: [columns.{name}].")
    keys = [field.name for field in fields(ColumnSpec)]
    read: dict[str, Any] = {}
    for key, value in entry.items():
        if key not in keys:
            raise mistake(name, key, f"is unknown. {suggestion(key, keys, 'key')}")
        if key == "bins":
            if type(value) is not int or not 2 <= value <= MAX_BINS:
                raise mistake(name, key, f"must be a whole number from 2 to {MAX_BINS:,}.")
            read[key] = value
        elif key == "ordered":
            if not isinstance(value, bool):
                raise mistake(name, key, "must be true or false.")
            read[key] = value
        elif key in ("role", "short_name", "full_name"):
            if not isinstance(value, str) or not value.strip():
                raise mistake(name, key, "must be text in quotes.")
            read[key] = value.lower() if key == "role" else value
        else:
            read[key] = _texts(name, key, value)
    spec = ColumnSpec(**read)
    _check_agreement(name, spec)
    return spec


def _texts(name: str, key: str, items: object) -> tuple[str, ...]:
    plain = str | Number | date | time
    if not isinstance(items, list | tuple) or not all(isinstance(item, plain) for item in items):
        raise mistake(name, key, 'must be a list, such as [1, 2] or ["a", "b"].')
    texts = tuple(str(item).lower() if isinstance(item, bool) else str(item) for item in items)
    if not texts and key not in ("missing", "special"):
        raise mistake(name, key, "is empty. Fill it or remove it.")
    if len(set(texts)) < len(texts):
        raise mistake(name, key, "has an entry twice. Remove one.")
    return texts


def _check_agreement(name: str, spec: ColumnSpec) -> None:
    if spec.role is not None and spec.role not in ROLES:
        raise mistake(name, "role", f'is "{spec.role}". {suggestion(spec.role, ROLES, "role")}')
    if spec.cuts is not None and spec.bins is not None:
        raise mistake(name, "bins", "cannot stand beside cuts. Keep one of them.")
    if spec.is_binned and spec.is_listed:
        key = "values" if spec.values else "cuts" if spec.cuts else "bins"
        raise mistake(
            name,
            key,
            "does not fit: a continuous column has cuts or bins, a categorical one has values.",
        )
    if spec.ordered and spec.values is None:
        raise mistake(name, "ordered", "needs values, listed from the lowest to the highest.")
    if spec.labels is not None:
        needed = len(spec.cuts) + 1 if spec.cuts else spec.bins or len(spec.values or ())
        if not needed:
            raise mistake(name, "labels", "needs cuts, bins or values to label.")
        if len(spec.labels) != needed:
            raise mistake(name, "labels", f"has {len(spec.labels)} entries, and needs {needed}.")
