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


@pytest.mark.parametrize("seed", range(24))
def test_a_random_table_comes_back(tmp_path, seed):
    rng = random.Random(seed)
    style = Style(rng)
    kinds = rng.choices(["integer", "amount", "float", "date", "id", "postcode", "word"], k=6)
    kinds = kinds[: rng.randint(1, 6)]
    table = [
        [(row, str(row)), *(style.cell(kind, row == 0) for kind in kinds)]
        for row in range(rng.randint(5, 40))
    ]
    names = ["row", *(f"{kind} {position}" for position, kind in enumerate(kinds))]
    has_header = rng.random() < 0.8
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    )
    if has_header:
        writer.writerows([["Report"], []] * rng.randint(0, 1) + [names])
    writer.writerows([style.padding + cell for _, cell in row] for row in table)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    result = read(
        written(tmp_path, gzip.compress(content, mtime=0) if rng.random() < 0.2 else content)
    )
    unnamed = [f"column{position + 1}" for position in range(len(names))]
    assert list(result.types) == (names if has_header else unnamed)
    assert result.rows == [tuple(value for value, _ in row) for row in table]
