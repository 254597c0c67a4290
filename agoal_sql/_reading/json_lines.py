"""Reads JSON Lines, or one JSON array of objects, as text cells."""

import json
import re
import shutil
from pathlib import Path

from agoal_sql._errors import DatabaseError, InputError
from agoal_sql._reading.cells import Cells, ReadContext, tidy_name
from agoal_sql._reading.delimited import is_parse_error
from agoal_sql._reading.encoding import TextFile, with_whole_file_checked
from agoal_sql._reading.locate import literal_pattern

_FIX = 'Write one object on each line, such as {"age": 41, "city": "Oslo"}.'
_RECORDS = (
    "Save the rows alone, as one array of objects or one object on each line. In pandas, use "
    'to_json(orient="records").'
)


def json_cells(context: ReadContext, text: TextFile) -> Cells:
    engine, copy = context.engine, context.copy
    if not context.options.encoding:
        text = with_whole_file_checked(text, context.reporter)
    with text.lines() as file, copy.open("w", encoding="utf-8", newline="") as decoded:
        start = file.read(4096)
        decoded.write(start)
        shutil.copyfileobj(file, decoded)
    is_array = start.lstrip().startswith("[")
    source = {"path": literal_pattern(copy), "format": "array" if is_array else "newline_delimited"}
    try:
        keys = engine.rows("read/json_keys", **source)
    except DatabaseError as error:
        if not is_parse_error(error):
            raise
        if re.match(r"\s*{[ \t]*\r?\n", start):
            raise InputError(
                f"{text.name} spreads an object over several lines. {_RECORDS}"
            ) from error
        raise InputError(
            f"{_fault(copy, text.name, is_array)} is not valid JSON. {_FIX}"
        ) from error
    if not keys:
        raise InputError(f"{text.name} is empty. Check that the export finished.")
    for key, record, _ in keys:
        if key is None:
            raise InputError(f"Record {record:,} of {text.name} is not an object. {_FIX}")
    if any(is_repeated for *_, is_repeated in keys):
        raise InputError(f"A record of {text.name} has the same key twice. Rename one of them.")
    if not is_array and engine.rows("read/json_whole", **source)[0][0]:
        raise InputError(f"{text.name} is one object with its data nested inside. {_RECORDS}")
    pointers = ["/" + key.replace("~", "~0").replace("/", "~1") for key, *_ in keys]
    query = engine.dialect.render("read/json_cells", pointers=pointers, **source)
    names = [tidy_name(key) for key, *_ in keys]
    return Cells(f"({query})", names, text.name, has_native_numbers=True)


def _fault(copy: Path, name: str, is_array: bool) -> str:
    with copy.open(encoding="utf-8") as lines:
        for number, line in enumerate(() if is_array else lines, 1):
            try:
                # DuckDB allows a comma before a closing bracket.
                json.loads(re.sub(r",\s*([]}])", r"\1", line.strip()) or "0")
            except ValueError:
                return f"Line {number:,} of {name}"
    return name
