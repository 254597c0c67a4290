"""Lays out text and tables for a terminal. Users' text is never read as markup or escape codes."""

import io
import shutil
import sys
from collections.abc import Sequence

from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from agoal_sql._output.phrase_table import PhraseRow, phrase_table_lines
from agoal_sql._spelling import spelled
from agoal_sql._text import printable

_MAX_WIDTH = 120
_GAP = 2

# A list holds phrases: a line breaks between them, not inside one.
Cell = str | Text | list[str]


def text(words: str, style: str = "") -> Text:
    return Text(printable(words), style=style)


def _as_text(cell: Cell, room: int) -> Text:
    if not isinstance(cell, list):
        return text(cell) if isinstance(cell, str) else cell
    lines: list[str] = []
    for phrase in cell:
        if lines and len(lines[-1]) + len(phrase) < room:
            lines[-1] += f" {phrase}"
        else:
            lines.append(phrase)
    return Text("\n").join(map(text, lines))


class Screen:
    def __init__(self, *, for_stdout: bool = False) -> None:
        is_terminal = for_stdout and sys.stdout.isatty()
        self.width = min(shutil.get_terminal_size().columns, _MAX_WIDTH) if for_stdout else 80
        self._buffer = io.StringIO()
        self._console = Console(
            file=self._buffer,
            width=self.width,
            force_terminal=is_terminal,
            force_jupyter=False,
            color_system="standard" if is_terminal else None,
            highlight=False,
            emoji=False,
        )

    def line(self, words: str = "", style: str = "", indent: int = 0) -> None:
        padded = Padding(text(words, style), (0, 0, 0, indent), expand=False)
        self._console.print(padded if words else "")

    def hint(self, words: str, style: str = "", indent: int = 0) -> None:
        """A line that names options. Any text of the user's in it must be quoted."""
        self.line(spelled(words), style, indent)

    def table(
        self,
        headings: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        wrapping: Sequence[int],
        labels: int = 0,
    ) -> None:
        """The `wrapping` columns give way. The others hold numbers, but for `labels` first ones."""
        table = Table(box=None, padding=(0, 0, 0, _GAP), header_style="dim")
        for index, heading in enumerate(headings):
            if index in wrapping:
                table.add_column(text(heading), overflow="fold")
            else:
                side: JustifyMethod = "left" if index < labels else "right"
                table.add_column(text(heading), justify=side, no_wrap=True, overflow="fold")
        fixed = [
            max(len(row[index]) for row in [headings, *rows] if index < len(row))
            for index in range(len(headings))
            if index not in wrapping
        ]
        room = self.width - sum(fixed) - _GAP * len(headings)
        for row in rows:
            table.add_row(*(_as_text(cell, room) for cell in row))
        self._console.print(table)

    def phrase_table(
        self, headings: Sequence[str], rows: Sequence[PhraseRow], dispensable: Sequence[str] = ()
    ) -> None:
        for line, style in phrase_table_lines(headings, rows, self.width, dispensable):
            self._console.print(text(line.rstrip(), style), overflow="fold")

    def __str__(self) -> str:
        return "".join(f"{line.rstrip()}\n" for line in self._buffer.getvalue().splitlines())
