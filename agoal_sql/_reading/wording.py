"""The words by which lines that are not data give themselves away."""

import re

_SUMS = (
    r"(?:grand|sub|overall|page)?[- ]?totals?|sum|(?:gesamt|zwischen)?summe|(?:ins)?gesamt"
    r"|gesamtergebnis|totale|totaal|totalt|sous-total|somme|suma|итого|всего|合計|合计|总计"
)
# "Total", "Total for East", "East subtotal".
TOTAL = re.compile(rf"(?i)\W*(?:(?:{_SUMS})\b.*|.*\s(?:{_SUMS}))\W*")
BARE_TOTAL = re.compile(rf"(?i)\W*(?:{_SUMS})\W*")
STATISTIC = re.compile(r"(?i)(?:all|overall|average|avg|mean|median|count|minimum|maximum)\W*")
_ROW_COUNT = (
    r"\(?\d[\d,.]* (?:rows?|records?|row\(s\))(?:\)|\.?$| (?:affected|selected|returned|in set))"
)
ROW_COUNT = re.compile(_ROW_COUNT, re.IGNORECASE)
REMARK = re.compile(
    r"(?i)(?:data )?(?:sources?|notes?|quelle|fuente|rows|records|(?:row|record) count)\s*:"
    r"|copyright\b|©|\(c\) |page \d|seite \d|\W*end of (?:report|file|data)|confidential\b"
    r"|(?:report )?(?:generated|printed|exported|downloaded|created|last updated)"
    rf"(?::| (?:on|at|by|from)\b|,? \d)|(?:#+|//|\*+) |{_ROW_COUNT}"
)
UNIT_IN_BRACKETS = re.compile(r"\(.+\)|\[.+\]")
# Qualtrics writes this below each question.
QUESTION_ID = '{"ImportId"'


def is_rule(text: str) -> bool:
    """Whether it is a line drawn with dashes, as database clients put below the names."""
    return not text.strip("-=_+:|, ") and any(3 * mark in text for mark in "-=_")
