"""Random tables, written by Python's csv module in random dialects, come back the same."""

import csv
import gzip
import io
import random
from datetime import date, timedelta
from decimal import Decimal

import pytest
from reading_tools import read, written

WORDS = ["red", "None", "Köln", "a,b", "a;b", "x|y", 'say "hi"', "two\nlines", "O'Neil", "#7 up"]
DATE_FORMATS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y"]


class Style:
    def __init__(self, rng):
        self.rng = rng
        self.marks = str.maketrans(",.", rng.choice([",.", ".,", "\u00a0,"]))
        self.grouping = rng.choice(["", ","])
        self.money = rng.choice(["{}", "${}", "{} €"])
        self.date = rng.choice(DATE_FORMATS)
        self.missing = rng.choice(["", " ", "?", "NA", "n/a"])
        self.padding = rng.choice(["", "", " "])

    def cell(self, kind, is_first):
        """A value and its spelling. The first of a column leaves no doubt about the style."""
        rng = self.rng
        if not is_first and rng.random() < 0.15:
            return None, self.missing
        if kind == "integer":
            value = rng.randint(10**6, 10**7) if is_first else rng.randint(-5000, 5000)
            return value, f"{value:{self.grouping}}".translate(self.marks)
        if kind == "amount":
            value = Decimal(rng.randint(-(10**7), 10**7)).scaleb(-2)
            text = f"{value:{self.grouping}.2f}".translate(self.marks)
            return float(value), self.money.format(text)
        if kind == "float":
            value = rng.gauss(0, 10 ** rng.randint(-8, 8))
            return value, repr(value).translate(self.marks)
        if kind == "date":
            value = date(2020, 1, 31) + timedelta(0 if is_first else rng.randint(-9000, 9000))
            return value, value.strftime(self.date)
        if kind == "id":
            value = rng.randint(10**19, 10**20)
            return value, str(value)
        text = f"0{rng.randint(0, 9999):04}" if kind == "postcode" else rng.choice(WORDS)
        return text, text


def with_stray_lines(rng, title, names, rows):
    """The header and the rows, as a report would print them. The first column counts the rows."""
    width = len(names)
    padding = [""] * (width - 1) * rng.randint(0, 1)
    header = [names]
    if rng.random() < 0.3:
        header.append([f"({rng.choice(['kg', 'EUR', 'm/s'])})" for _ in names])
    elif rng.random() < 0.3:
        header.append([f"What would you say is your {name}?" for name in names])
        header.append([f'{{"ImportId":"QID{position}"}}' for position in range(width)])
    lines = [*title, *header]
    page_rows, has_subtotals = rng.choice([7, 20, 1000]), rng.random() < 0.3
    for number, row in enumerate(rows, 1):
        lines.append(row)
        if number % page_rows == 0 and number < len(rows):
            lines += [["Subtotal", *["12"] * (width - 1)]] * has_subtotals
            lines += [[f"Page {number // page_rows}", *padding]] * rng.randint(0, 1)
            lines += [*title, *header]
    if rng.random() < 0.4:
        lines.append([rng.choice(["Total", "Grand total", "SUM"]), *["345"] * (width - 1)])
    footers = [f"({len(rows)} rows)", "Source: our own survey", "© 2024 Acme", "Figures may change"]
    lines += [[]] * rng.randint(0, 1)
    return lines + [[footer, *padding] for footer in rng.sample(footers, rng.randint(0, 2))]


@pytest.mark.parametrize("has_stray_lines", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_a_random_table_comes_back(tmp_path, seed, has_stray_lines):
    rng = random.Random(seed)
    style = Style(rng)
    kinds = rng.choices(["integer", "amount", "float", "date", "id", "postcode", "word"], k=6)
    kinds = kinds[: rng.randint(1, 6)]
    table = [
        [(row, str(row)), *(style.cell(kind, row == 0) for kind in kinds)]
        for row in range(rng.randint(5, 40))
    ]
    names = ["row", *(f"{kind} {position}" for position, kind in enumerate(kinds))]
    has_header = rng.random() < 0.8 or has_stray_lines
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    title = [["Report"], []] * rng.randint(0, 1)
    rows = [[style.padding + cell for _, cell in row] for row in table]
    if has_stray_lines:
        writer.writerows(with_stray_lines(rng, title, names, rows))
    else:
        writer.writerows([*title, names, *rows] if has_header else rows)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    result = read(
        written(tmp_path, gzip.compress(content, mtime=0) if rng.random() < 0.2 else content)
    )
    unnamed = [f"column{position + 1}" for position in range(len(names))]
    assert list(result.types) == (names if has_header else unnamed)
    assert result.rows == [tuple(value for value, _ in row) for row in table]
