"""Where output goes: stdout, or a file that appears whole or not at all."""

import itertools
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path

from agoal_sql._engine.connect import is_database
from agoal_sql._errors import InputError, UsageError
from agoal_sql._output.characters import for_terminal
from agoal_sql._paths import user_path
from agoal_sql._settings import one_of
from agoal_sql._text import printable

Output = str | os.PathLike[str]
FORMATS = ("table", "csv", "json", "sql")
# A file with one of these suffixes would be taken for data, not for a few lines of text.
_OTHER_KINDS = {"arrow", "db", "duckdb", "feather", "gz", "htm", "html", "jsonl", "ndjson", "ods"}
_OTHER_KINDS |= {"parquet", "pdf", "sql", "toml", "tsv", "xls", "xlsx", "xml", "yaml", "zip"}


def format_for(format: str | None, output: Output | None, choices: Sequence[str] = FORMATS) -> str:
    """The format that was asked for; else the one that the file's name implies; else `table`."""
    suffix = Path(output).suffix.lower().lstrip(".") if output else ""
    if format is None and suffix in _OTHER_KINDS and suffix not in choices:
        instead = "For a page, use: agoal-sql report" if suffix.startswith("htm") else ""
        endings = ", ".join(f".{choice}" for choice in choices if choice != "table")
        raise UsageError(
            f"-o cannot write a .{suffix} file. Use {endings} or .txt. {instead}".strip()
        )
    return one_of(format or (suffix if suffix in choices else "table"), "--format", choices)


def check_output(output: Output | None, inputs: Sequence[object]) -> None:
    """Called before the work starts. `inputs` are the arguments that may be paths."""
    if not isinstance(output, str | os.PathLike | None):
        raise UsageError(f"The output must be a path, not a {type(output).__name__}.")
    if output is None or os.fspath(output) == "-":
        return
    path = user_path(output).resolve()
    if path.is_dir():
        raise InputError(f"-o {output} is a folder. Name a file.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {path.parent}. Make it first.")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"Cannot write {output}: it is read-only. Choose another place.")
    for given in inputs:
        if isinstance(given, str | os.PathLike) and _is_part_of(path, user_path(given)):
            raise InputError(f"-o {output} would write over {given}, an input. Name another file.")
    if path.is_file() and is_database(path):
        raise InputError(
            f"-o {output} would write over a database. To save results in it, use --into."
        )


def write_text(text: str, output: Output | None, *, is_styled: bool = False) -> None:
    """Styled text has its own escape codes, and has had those of users' text taken out."""
    with drafted(output, is_styled=is_styled) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def set_aside(output: Output | None, text: str) -> Path | None:
    """Copies a file that `text` would replace and that differs from it, and says where to."""
    path = user_path(output or "")
    if not path.is_file() or path.read_bytes() in (b"", text.encode()):
        return None
    names = (path.with_name(f"{path.name}.bak{number or ''}") for number in itertools.count())
    backup = next(name for name in names if not name.exists())
    shutil.copy(path, backup)
    return backup


@contextmanager
def drafted(output: Output | None, *, is_styled: bool = False) -> Iterator[Path]:
    """A scratch file to fill. If that succeeds, it becomes the output."""
    path = None if output is None or os.fspath(output) == "-" else user_path(output)
    is_file = path is not None and (path.is_file() or not path.exists())
    folder = path.resolve().parent if path and is_file else None
    try:
        with tempfile.TemporaryDirectory(prefix=".agoal-", dir=folder) as scratch:
            draft = Path(scratch, "draft")
            yield draft
            if path is None:
                _to_stdout(draft, is_styled)
            elif is_file:
                if path.exists():
                    shutil.copymode(path, draft)
                draft.replace(path.resolve())
            else:  # A device or a pipe.
                with draft.open("rb") as source, path.open("wb") as sink:
                    shutil.copyfileobj(source, sink)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"Cannot write {output or 'the output'}: {error.strerror}. Free some space, or choose "
            "another place."
        ) from error


def _is_part_of(path: Path, source: Path) -> bool:
    if not path.exists():
        return path == source.resolve()
    if source.is_dir():
        return path.is_relative_to(source.resolve())
    return path.samefile(source) if source.exists() else fnmatch(str(path), str(source.resolve()))


def _to_stdout(draft: Path, is_styled: bool) -> None:
    sys.stdout.flush()
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        with draft.open(encoding="utf-8", newline="\n") as lines:
            for line in lines:
                text = line.removesuffix("\n")
                print(for_terminal(text if is_styled else printable(text.replace("\t", " "))))
    else:
        with draft.open("rb") as source:
            shutil.copyfileobj(source, sys.stdout.buffer)
    sys.stdout.flush()
