"""From the name that a user typed to the files that it means, and their format."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePath

from agoal_sql._errors import InputError
from agoal_sql._file_start import file_start, starts_a_database
from agoal_sql._paths import user_path
from agoal_sql._reading.addresses import without_password
from agoal_sql._value_type import value_type

_STATISTICS_SUFFIXES = (".sav", ".zsav", ".por", ".dta", ".sas7bdat", ".xpt")
_FORMATS = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".psv", ".txt", ".data", ".dat"), "delimited"),
    ".arff": "delimited",
    ".zip": "zip",
    **dict.fromkeys(_STATISTICS_SUFFIXES, "statistics"),
    **dict.fromkeys((".jsonl", ".ndjson", ".json"), "json"),
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), "excel"),
    **dict.fromkeys((".parquet", ".parq", ".pq"), "parquet"),
}
_SECOND_CHOICES = (".zip", ".arff", *_STATISTICS_SUFFIXES)
COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")
NO_PARTITION_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL")
DELTA_LOG = "_delta_log"
_URL = re.compile(r"[A-Za-z][\w+.-]+://")
_GLOB = re.compile(r"[*?\[]")


@value_type
class Located:
    paths: list[Path]
    format: str
    # Folders named key=value below this one are partitions.
    root: Path

    def partitions(self) -> dict[str, list[str]]:
        """By key, the value that each file's folders give it."""
        folders = [folder_keys(path.parent.relative_to(self.root)) for path in self.paths]
        if any(keys.keys() != folders[0].keys() for keys in folders):
            raise InputError(
                f"The files in {self.root} are not all partitioned by the same keys. Choose those "
                "that belong together with a glob."
            )
        return {key: [keys[key] for keys in folders] for key in folders[0]}


def folder_keys(folder: PurePath) -> dict[str, str]:
    return dict(part.split("=") for part in folder.parts if re.fullmatch(r"[^=]+=[^=]*", part))


def is_glob(name: str) -> bool:
    return bool(_GLOB.search(name)) and not os.path.lexists(name)


def is_url(name: str) -> bool:
    return bool(_URL.match(name))


def format_by_suffix(name: str) -> str | None:
    path = Path(name.lower())
    if path.suffix in COMPRESSED_SUFFIXES:
        return _FORMATS.get(Path(path.stem).suffix, "delimited")
    return _FORMATS.get(path.suffix)


def fixed_part(name: str) -> Path:
    """The folder in which a glob starts to match."""
    return Path(_GLOB.split(name)[0] + "x").parent


def literal_pattern(path: Path) -> str:
    """DuckDB takes every path for a glob."""
    return glob.escape(str(path.absolute()))


def locate(name: str) -> Located:
    if is_url(name):
        raise InputError(
            f"{without_password(name)} is a URL, and nothing is downloaded. Save the file, and "
            "name it. Of database servers, only postgresql:// is read."
        )
    path = user_path(name)
    name = str(path) if name.startswith("~") else name
    if is_glob(name):
        matches = [Path(match) for match in glob.glob(name, recursive=True)]  # noqa: PTH207
        root = fixed_part(name)
        paths = [file for match in matches for file in _files_in(match, root)]
        if not paths:
            raise InputError(f"No file matches {without_password(name)}. Check the path.")
        _refuse_delta_tables(paths)
    elif name and path.is_dir():
        root, paths = path, _files_in(path, path)
        if not paths:
            raise InputError(f"The folder {name} has no data files. Name a file or a glob.")
        _refuse_delta_tables(paths)
    elif path.is_file():
        root, paths = path.parent, [path]
    elif name and path.exists():
        raise InputError(f"{name} is a pipe or a device. Save its content as a file first.")
    else:
        raise InputError(f"There is no file {without_password(name)}. Check the path.")
    paths = sorted(set(paths), key=_natural_order)
    formats = {_format(path): path for path in paths}
    if len(formats) > 1:
        one, other, *_ = formats.values()
        raise InputError(
            f"{name} has files of different formats, such as {one} and {other}. Choose one kind "
            f"with a glob, such as '{root / ('*' + one.suffix)}'."
        )
    return Located(paths, next(iter(formats)), root)


def _files_in(path: Path, root: Path) -> list[Path]:
    """Without bookkeeping such as _SUCCESS, and without a folder's notes."""
    if path.is_dir():
        files = [file for file in _walk(path, root, set()) if _is_data(file)]
        # Beside plain tables, these are most likely copies of them.
        plain = [file for file in files if file.suffix.lower() not in _SECOND_CHOICES]
        return plain or files
    return [] if not path.suffix and _is_bookkeeping(path, root) else [path]


def _walk(folder: Path, root: Path, above: set[Path]) -> Iterator[Path]:
    """Follows links to folders, but not one that leads back to a folder above it."""
    if (real := folder.resolve()) in above:
        return
    try:
        entries = [entry for entry in folder.iterdir() if not _is_bookkeeping(entry, root)]
    except OSError as error:
        raise InputError(
            f"Cannot read {folder}: {error.strerror}. Check its permissions."
        ) from error
    for entry in entries:
        if entry.is_dir():
            yield from _walk(entry, root, above | {real})
        elif entry.is_file():
            yield entry
        elif not entry.exists():
            raise InputError(f"{entry} is a link to nothing. Mend or remove it.")


def delta_refusal(folder: object) -> InputError:
    return InputError(
        f"{folder} is a Delta table, whose files include deleted rows. Export it as Parquet."
    )


def _refuse_delta_tables(paths: list[Path]) -> None:
    places = {place for path in paths for place in (path.absolute(), path.resolve())}
    for folder in sorted({folder for place in places for folder in place.parents}):
        if (folder / DELTA_LOG).is_dir():
            raise delta_refusal(folder)


def _is_bookkeeping(path: Path, root: Path) -> bool:
    parts = path.relative_to(root).parts
    return any(part.startswith((".", "_", "~$")) and "=" not in part for part in parts)


def _is_data(path: Path) -> bool:
    if path.suffix:
        return format_by_suffix(path.name) is not None and path.stem.lower() != "readme"
    return _format(path) == "parquet"


def _natural_order(path: Path) -> list[tuple[str, int]]:
    """part2 comes before part10."""
    pieces = re.findall(r"(\D*)(\d*)", str(path), re.ASCII)
    return [*((text, int(digits or -1)) for text, digits in pieces), (str(path), 0)]


def _format(path: Path) -> str:
    """What the content shows counts for more than the name."""
    try:
        start = file_start(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    by_suffix = format_by_suffix(path.name)
    if starts_a_database(start) or start.startswith(b"SQLite form"):
        raise InputError(f"{path} is a database, not a data file. Name it alone, with --table.")
    if by_suffix == "statistics" and path.suffix.lower() in COMPRESSED_SUFFIXES:
        raise InputError(f"{path} is compressed. Unpack it, or put the file itself in a zip.")
    if start.startswith(b"PAR1") and (by_suffix is None or start[4:5] == b"\x15"):
        return "parquet"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "excel"
    return by_suffix or ("json" if start.startswith(b'{"') else "delimited")
