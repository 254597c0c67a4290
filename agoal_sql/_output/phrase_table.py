"""A table of rules: a label, then phrases, then numbers.

A line breaks between phrases. One that is too long for its column runs on across the numbers'
columns, and the numbers move down a line.
"""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len, chop_cells

from agoal_sql._text import printable
from agoal_sql._value_type import value_type

_GAP = "  "
_MIN_PHRASE_WIDTH = 12


@value_type
class PhraseRow:
    label: str
    phrases: Sequence[str]
    numbers: Sequence[str] = ()  # The last ones may be left off.
    style: str = ""


def phrase_table_lines(
    headings: Sequence[str], rows: Sequence[PhraseRow], width: int, dispensable: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Each line with its style. A narrow screen loses the `dispensable` columns, in that order."""
    label, subject, *names = headings
    rows = [PhraseRow(label, [subject], names, "dim"), *rows]
    label_width = max(len(row.label) for row in rows)
    whole = max(width - label_width - 2 * len(_GAP), _MIN_PHRASE_WIDTH)
    widths = {
        place: max(len(row.numbers[place]) for row in rows if place < len(row.numbers))
        for place in range(len(names))
    }

    def beside_numbers() -> int:
        return whole - sum(len(_GAP) + each for each in widths.values())

    for name in dispensable:
        if name in names and beside_numbers() < _MIN_PHRASE_WIDTH:
            del widths[names.index(name)]
    limit = beside_numbers()
    packed = [_packed(row.phrases, limit if row.numbers else whole, whole) for row in rows]
    lengths = [cell_len(line) for lines in packed for line in lines]
    column = max(min(limit, max(lengths)), 0)
    for row, lines in zip(rows, packed, strict=True):
        cells = [
            row.numbers[at].rjust(size) for at, size in widths.items() if at < len(row.numbers)
        ]
        if cells:
            lines = _with_numbers(lines, _GAP + _GAP.join(cells), column)
        for place, line in enumerate(lines):
            start = f"{_GAP}{'' if place else row.label:>{label_width}}" if label_width else ""
            yield f"{start}{_GAP}{line}", row.style


def _packed(phrases: Sequence[str], limit: int, whole: int) -> list[str]:
    lines: list[str] = []
    for phrase in map(printable, phrases):
        if lines and cell_len(f"{lines[-1]} {phrase}") <= limit:
            lines[-1] += f" {phrase}"
        else:
            lines += _broken(phrase, whole)
    return lines or [""]


def _broken(phrase: str, width: int) -> list[str]:
    """A phrase that is wider than the screen, with its later lines indented."""
    if cell_len(phrase) <= width:
        return [phrase]
    inner = width - len(_GAP)
    first, *words = (
        piece for word in phrase.split(" ") for piece in chop_cells(word, inner) or [""]
    )
    lines = [first]
    for word in words:
        if cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(_GAP + word)
    return lines


def _with_numbers(lines: list[str], numbers: str, column: int) -> list[str]:
    """On the first line or the last, if either leaves room for them; otherwise below."""

    def joined(line: str) -> str:
        return line + " " * (column - cell_len(line)) + numbers

    if cell_len(lines[0]) <= column:
        return [joined(lines[0]), *lines[1:]]
    if cell_len(lines[-1]) <= column:
        return [*lines[:-1], joined(lines[-1])]
    return [*lines, joined("")]
