"""Why columns were skipped, in one sentence for each kind of reason."""

import re
from collections import defaultdict

from agoal_sql._model.records import ColumnRecord
from agoal_sql._model.run import Run
from agoal_sql._text import listed

# What differs between two reasons of one kind: a quoted name, or a number.
_PARTICULARS = re.compile(r'".*"|\d[\d,.]*')


def skipped_sentences(run: Run, most_names: int) -> list[str]:
    by_kind = defaultdict(list)
    for column in run.skipped:
        by_kind[_PARTICULARS.sub("", column.reason or "")].append(column)
    return [_sentence(columns, most_names) for columns in by_kind.values()]


def _sentence(columns: list[ColumnRecord], most_names: int) -> str:
    """Only the first reason is spelled out."""
    reason = columns[0].reason
    same = listed((each.name for each in columns if each.reason == reason), most_names)
    alike = listed((each.name for each in columns if each.reason != reason), most_names)
    return f"{same}: {reason}." + (f" Likewise {alike}." if alike else "")
