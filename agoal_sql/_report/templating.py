"""Fills the HTML templates. Every value is escaped, unless it is one of our own files."""

import base64
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from agoal_sql._model.heat_map import THIN_ROWS
from agoal_sql._output.amount_wording import amount, signed
from agoal_sql._output.wording import factor, percent, plain
from agoal_sql._report.axes import GRID, place, round_percent
from agoal_sql._report.heat_maps import SHADE_COUNT
from agoal_sql._report.kinds import PRESENTATIONS
from agoal_sql._text import counted, printable

_FOLDER = Path(__file__).resolve().parent / "templates"


def render(template: str, /, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def script_hash() -> str:
    """Lets the page's content policy allow our script and no other."""
    return base64.b64encode(hashlib.sha256(_asset("page.js").encode()).digest()).decode()


def _asset(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _visible(value: Any) -> Any:
    # Markup passes as it is: templates escape SQL themselves, to keep its line breaks.
    return printable(value) if type(value) is str else value


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        finalize=_visible,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        percent=percent,
        amount=amount,
        signed=signed,
        factor=factor,
        plain=plain,
        presentation=PRESENTATIONS.get,
        round_percent=round_percent,
        counted=counted,
        place=place,
        commas="{:,}".format,
    )
    environment.globals.update(
        asset=_asset,
        presentations=PRESENTATIONS,
        grid=GRID,
        shade_count=SHADE_COUNT,
        thin_rows=THIN_ROWS,
    )
    return environment
