"""Opens a text file, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from agoal_sql._errors import InputError
from agoal_sql._reporter import Reporter
from agoal_sql._value_type import value_type

_COMPRESSED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
# UTF-32 comes first: its mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950"),
]
# More than is read to find the header, so that names are never decoded on a wrong guess.
_HEAD_BYTES = 1 << 20
_BINARY = re.compile(rb"[\x02-\x08\x0e-\x19]")
_SAMPLE_LINES = 2_000
_ACCENTED_FIELD = re.compile(r'[^,;\t"]*[\x80-\xff][^,;\t"]*')
# What other code pages look like when taken for Western: runs of accents, symbols inside words.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[^\x00-\x7f]{5}|[a-zà-ÿ][¡-¬¯±³¶¸¹¼-¿÷ƒ†‡ˆ‰Ÿ][a-zà-ÿ]|[£¥¯][a-zà-ÿ]{3}"
    r"|(?<![A-Za-z])[À-ÿ]{3}(?![A-Za-z])"
)
# What Western makes of common letters in Czech, Hungarian or Turkish files.
_DOUBTFUL = re.compile(r"[ìýþðõûÝÞ]")


@value_type
class TextFile:
    path: Path
    name: str
    encoding: str

    @property
    def is_plain_utf8(self) -> bool:
        """DuckDB reads gzip too, but does not notice every damaged archive."""
        return self.encoding == "utf-8" and _compression(self.path) is None

    @contextmanager
    def lines(self) -> Iterator[IO[str]]:
        """Every kind of line end arrives as a line feed."""
        encoding = "utf-8-sig" if self.encoding == "utf-8" else self.encoding
        try:
            with _bytes(self.path, self.name) as file, io.TextIOWrapper(file, encoding) as text:
                yield text
        except UnicodeError as error:
            raise InputError(
                f"Line {self._undecodable_line():,} of {self.name} is not {self.encoding} text. "
                "Name the file's encoding with --encoding, or correct that line."
            ) from error

    def _undecodable_line(self) -> int:
        with (
            _bytes(self.path, self.name) as file,
            io.TextIOWrapper(file, self.encoding, errors="replace") as text,
        ):
            try:
                return next((n for n, line in enumerate(text, 1) if "\ufffd" in line), 1)
            except UnicodeError:
                return 1


def open_text(path: Path, name: str, declared: str | None, reporter: Reporter) -> TextFile:
    """Judged by its head. If UTF-8 fails further down, `with_whole_file_checked` decides."""
    with _bytes(path, name) as file:
        head = file.read(_HEAD_BYTES)
    marked = next((encoding for mark, encoding in _MARKS.items() if head.startswith(mark)), None)
    if declared:
        encoding = codecs.lookup(declared).name.removesuffix("-sig")
        return TextFile(path, name, marked if marked and encoding.startswith(marked) else encoding)
    if marked:
        return TextFile(path, name, marked)
    for encoding, newline in (("utf-16-le", b"\n\0"), ("utf-16-be", b"\0\n")):
        high_bytes = head[newline.index(0) :: 2]
        if high_bytes.count(0) > len(high_bytes) / 2 > 0:
            reporter.note(f"Read {name} as {encoding} (--encoding).")
            return TextFile(path, name, encoding)
    if head.startswith(b"PK\3\4") or len(_BINARY.findall(head[:4096])) > 40:
        raise InputError(f"{name} is not a text file. Unpack it, or export it as CSV or Parquet.")
    text = TextFile(path, name, "utf-8")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=len(head) < _HEAD_BYTES)
    except UnicodeError:
        return with_whole_file_checked(text, reporter)
    return text


def with_whole_file_checked(text: TextFile, reporter: Reporter) -> TextFile:
    """The same file, with a guessed code page unless it is UTF-8 for the most part."""
    if text.encoding != "utf-8":
        return text
    valid, invalid = 0, []
    with _bytes(text.path, text.name) as file, io.TextIOWrapper(file, "latin-1") as lines:
        for line in lines:
            if line.isascii():
                continue
            try:
                line.encode("latin-1").decode()
                valid += 1
            except UnicodeError:
                invalid.append(line)
                if len(invalid) == _SAMPLE_LINES:
                    break
    if not invalid or 5 * valid >= len(invalid):
        return text  # If it is mixed, `lines` refuses it and gives the line.
    fields = dict.fromkeys(
        field.strip(" \n") for line in invalid for field in _ACCENTED_FIELD.findall(line)
    )
    sample = "\n".join(fields).encode("latin-1")
    encoding = _code_page(sample, text.name)
    words = sample.decode(encoding).split("\n")
    doubtful = [word for word in words if encoding != "cp1252" or _DOUBTFUL.search(word)]
    example = (doubtful or words)[0][:40]
    say = reporter.warn if doubtful else reporter.note
    say(f'{text.name} is not UTF-8. Read it as {encoding}, which gives "{example}" (--encoding).')
    return TextFile(text.path, text.name, encoding)


def _code_page(sample: bytes, name: str) -> str:
    # On a few words, detectors often miss the commonest case.
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    unlike = [match for match in matches if str(match) != western and not _is_garbled(str(match))]
    if unlike or matches:
        return (unlike or list(matches))[0].encoding
    raise InputError(f"{name} is not UTF-8, and its encoding is unclear. Name it with --encoding.")


def _is_garbled(text: str) -> bool:
    """No language has a word of accented Latin letters only."""
    return bool(re.search(r"(?<!\w)[À-ſ]{3,}(?!\w)", text))


def _compression(path: Path) -> Any:
    with path.open("rb") as file:
        start = file.read(8)
    return next((module for magic, module in _COMPRESSED.items() if re.match(magic, start)), None)


@contextmanager
def _bytes(path: Path, name: str) -> Iterator[IO[bytes]]:
    module = _compression(path)
    try:
        with module.open(path, "rb") if module else path.open("rb") as file:
            yield file
    except (EOFError, gzip.BadGzipFile, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name} is damaged or cut short ({error}). Get a new copy.") from error
