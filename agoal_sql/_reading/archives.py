"""Unpacks the one table that a zip archive holds."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, Any

from agoal_sql._errors import InputError, LimitError
from agoal_sql._reading.locate import format_by_suffix
from agoal_sql._text import listed

MAX_UNPACKED_BYTES = 5 * 10**9
_CHUNK_BYTES = 1 << 20
_DECOMPRESSORS: dict[str, Any] = {".gz": gzip, ".bz2": bz2, ".xz": lzma}
_WORKBOOK_PART = re.compile(r"(?i)xl/workbook\.\w+|content\.xml")
_DOCUMENTATION = re.compile(r"(?i)(read_?me|licen[cs]e|copying|changelog|citation)\b")
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError)


def is_archive(path: Path) -> bool:
    """A workbook is a zip too, and is none."""
    is_named_so = path.suffix.lower() == ".zip"
    with path.open("rb") as file:
        if file.read(4) not in (b"PK\3\4", b"PK\5\6"):
            return is_named_so
    try:
        with zipfile.ZipFile(path) as archive:
            return not any(map(_WORKBOOK_PART.fullmatch, archive.namelist()))
    except zipfile.BadZipFile:
        return is_named_so


def unpack_table(path: Path, folder: Path) -> tuple[Path, str]:
    """The table's file in `folder`, and its name in the archive."""
    try:
        with zipfile.ZipFile(path) as archive:
            member = _only_table(archive, path)
            if member.flag_bits & 1:
                raise InputError(f"{path} has a password. Unpack it, and name the file inside.")
            _check_size(member.file_size, path)
            inner = PurePosixPath(member.filename.lower())
            module = _DECOMPRESSORS.get(inner.suffix)
            # Only the suffix is taken from the archive, so that it cannot choose the place.
            suffix = inner.with_suffix("").suffix if module else inner.suffix
            table = folder / ("table" + (suffix if re.fullmatch(r"\.\w{1,10}", suffix) else ""))
            folder.mkdir()
            with archive.open(member) as packed:
                _copy(module.open(packed) if module else packed, table, path)
    except _DAMAGE as error:
        raise InputError(
            f"{path} is damaged, cut short or no zip archive ({error}). Get a new copy."
        ) from error
    except (NotImplementedError, OSError) as error:
        raise InputError(
            f"Cannot unpack {path} into the temporary folder ({error}). Unpack it, and name the "
            "file inside."
        ) from error
    return table, member.filename


def _only_table(archive: zipfile.ZipFile, path: Path) -> zipfile.ZipInfo:
    files = [member for member in archive.infolist() if not _is_junk(member)]
    tables = [member for member in files if _is_named_as_table(member.filename)]
    if not tables and len(files) == 1 and not PurePosixPath(files[0].filename).suffix:
        tables = files
    if len(tables) > 1:
        raise InputError(
            f"{path} holds {len(tables):,} tables: {listed((m.filename for m in tables), 20)}. "
            "Unpack it, and name one of them, or their folder if they belong together."
        )
    if not tables:
        content = f", only {listed(member.filename for member in files)}" if files else ""
        raise InputError(
            f"{path} holds no table{content}. Name a file such as CSV, Parquet or Excel, or a zip "
            "that holds one."
        )
    return tables[0]


def _is_named_as_table(name: str) -> bool:
    return format_by_suffix(name) not in (None, "zip")


def _is_junk(member: zipfile.ZipInfo) -> bool:
    parts = re.split(r"[/\\]", member.filename)
    is_hidden = any(part.startswith((".", "__MACOSX", "~$")) and part.strip(".") for part in parts)
    return is_hidden or not parts[-1] or bool(_DOCUMENTATION.match(parts[-1]))


def _copy(packed: IO[bytes], table: Path, path: Path) -> None:
    """Counts the bytes as they come: what an archive says of their number may be false."""
    size = 0
    with table.open("wb") as file:
        while chunk := packed.read(_CHUNK_BYTES):
            size += len(chunk)
            _check_size(size, path)
            file.write(chunk)


def _check_size(size: int, path: Path) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise LimitError(
            f"{path} unpacks to more than {MAX_UNPACKED_BYTES / 1e9:g} GB, which is the limit for "
            "a zip. If you trust it, unpack it, and name the file inside."
        )
