"""What a table's first rows have in common, so that a line can be compared with them."""

import re
from collections.abc import Sequence

from agoal_sql._reading.cells import MARKERS
from agoal_sql._reading.csv_format import Record
from agoal_sql._reading.wording import REMARK, TOTAL, is_rule
from agoal_sql._value_type import value_type

# Loose on purpose: it has only to tell a number, date or truth value from a word.
_VALUE = re.compile(
    r"(?i)[-+−(]?[$€£¥]?\s?[-+]?[.,]?\d[-+\d.,．，:/'’\stze]*[%$€£¥]?\)?|true|false|[-+]?inf"
    r"|\d\d?[- ][a-z]{3}[- ]\d+"
)


def is_value(cell: str) -> bool:
    return bool(_VALUE.fullmatch(cell))


def is_word(cell: str) -> bool:
    return bool(cell) and cell.lower() not in MARKERS and not is_value(cell)


def likeliest_rows(records: Sequence[Record], width: int) -> Sequence[Record]:
    """Those that can stand for the rows: without the ones that may prove to be something else."""
    whole = [record for record in records if len(record.fields) >= width] or records
    most_filled = max((len(record.filled) for record in whole), default=0)
    likeliest = [
        record
        for record in whole
        if 2 * len(record.filled) > most_filled
        and not (is_rule(record.text) or REMARK.match(record.text))
        and not any(map(TOTAL.fullmatch, record.cells))
    ]
    # The last may hold totals that have no label.
    return likeliest[:-1] if likeliest[3:] else likeliest or whole


@value_type
class RowShape:
    """Columns are given by their positions."""

    width: int
    # The texts of each column that has any, without the marks for a missing value.
    seen: dict[int, set[str]]
    # Those that hold numbers, dates or truth values for the most part.
    typed: set[int]
    # Those that hold a few words over and over.
    categorical: set[int]
    # Those that no row leaves blank.
    required: set[int]
    most_words: dict[int, int]

    @classmethod
    def of(cls, records: Sequence[Record], width: int) -> "RowShape":
        rows = [record.cells for record in records]
        columns = {p: [row[p] if p < len(row) else "" for row in rows] for p in range(width)}
        present = {
            position: texts
            for position, cells in columns.items()
            if (texts := [cell for cell in cells if cell and cell.lower() not in MARKERS])
        }
        typed = {p for p, texts in present.items() if 2 * sum(map(is_value, texts)) > len(texts)}
        seen = {position: set(texts) for position, texts in present.items()}
        return cls(
            width,
            seen,
            typed,
            categorical={p for p in seen.keys() - typed if 2 * len(seen[p]) <= len(present[p])},
            required={position for position in seen if all(columns[position])},
            most_words={p: max(len(text.split()) for text in texts) for p, texts in seen.items()},
        )

    def fits(self, record: Record) -> list[int]:
        """Where it has a value, as the rows do."""
        return [p for p, cell in enumerate(record.cells) if p in self.typed and is_value(cell)]

    def clashes(self, record: Record) -> list[int]:
        """Where it has a word, and the rows have values."""
        return [p for p, cell in enumerate(record.cells) if p in self.typed and is_word(cell)]

    def gaps(self, record: Record) -> set[int]:
        """Where it is blank, and no row is."""
        return self.required.difference(record.filled)

    def sentences(self, record: Record) -> list[int]:
        """Where it has clearly more words than any row."""
        cells = enumerate(record.cells)
        return [p for p, cell in cells if len(cell.split()) > self.most_words.get(p, 1) + 1]

    def has_known_category(self, record: Record) -> bool:
        cells = enumerate(record.cells)
        return any(p in self.categorical and cell in self.seen[p] for p, cell in cells)

    def is_plain(self, record: Record) -> bool:
        """Whether it is beyond doubt no remark. Nearly every line passes, so this is quick."""
        cells = record.cells
        if len(cells) != self.width or not all(map(cells.__getitem__, self.required)):
            return False
        if self.typed:
            return any(is_value(cells[position]) for position in self.typed)
        return self.width > 1 and not self.is_sparse(record) and not is_rule(record.text)

    def is_sparse(self, record: Record) -> bool:
        return 2 * len(record.filled) <= len(self.seen)
