"""Renders the templates in `sql/`. Identifiers and literals are quoted here and nowhere else."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.bccache import Bucket

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel has the templates inside the package; a checkout has them beside it.
_TEMPLATE_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"
_CACHE_PATTERN = f"sql-%s.{sys.implementation.cache_tag}.jinja-{jinja2.__version__}"


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Kept beside Python's own bytecode, and as optional. Compiling takes 0.2 s of a run."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _duckdb_identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _duckdb_text(text: str) -> str:
    # Control characters are spelled out, so that SQL printed to a terminal is harmless.
    if text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    pieces, run = [], ""
    for character in text:
        if character.isprintable():
            run += character
        else:
            pieces += [_duckdb_text(run)] if run else []
            pieces.append(f"chr({ord(character)})")
            run = ""
    return "(" + " || ".join(pieces + ([_duckdb_text(run)] if run else [])) + ")"


def _spark_identifier(name: str) -> str:
    quoted = "`" + name.replace("`", "``") + "`"
    return f"IDENTIFIER({_spark_text(quoted)})" if "${" in name else quoted


def _spark_text(text: str) -> str:
    # Spark substitutes ${...} in a statement before it parses it.
    escaped = (
        c if c.isprintable() and c not in "\\'$" else "\\" + c if c in "\\'" else f"\\U{ord(c):08X}"
        for c in text
    )
    return "'" + "".join(escaped) + "'"


_QUOTING = {
    "duckdb": (_duckdb_identifier, _duckdb_text),
    "spark": (_spark_identifier, _spark_text),
}
DIALECTS = tuple(_QUOTING)


class Dialect:
    """Templates see the filters `identifier` and `text`, and this dialect's macros as `d`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._macros: dict[str, Any] = {}
        self.identifier, self.text = _QUOTING[name]
        self._templates = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_TEMPLATE_FOLDER),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
            bytecode_cache=_CompiledTemplates(str(_PACKAGE / "__pycache__"), _CACHE_PATTERN),
        )
        self._templates.filters.update(identifier=self.identifier, text=self.text)
        self._templates.globals["d"] = self.macros(f"dialects/{name}")

    def render(self, template: str, /, **values: Any) -> str:
        return self._templates.get_template(f"{template}.sql").render(values).strip()

    def macros(self, template: str) -> Any:
        if template not in self._macros:
            self._macros[template] = self._templates.get_template(f"{template}.sql").module
        return self._macros[template]

    def qualified(self, *parts: str) -> str:
        return ".".join(map(self.identifier, parts))


def dialect(name: str = "duckdb") -> Dialect:
    return _shared(name)


_shared = cache(Dialect)
