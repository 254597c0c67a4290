"""Which columns of another database's table are in use, and so are fetched."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

from agoal_sql._value_type import value_type

# SQL that reads columns without naming them.
_UNNAMED_COLUMNS = re.compile(r"(?i)\bcolumns\s*\(|#\d|[(.,]\s*\*|\bselect\s+\*")


@value_type(kw_only=True)
class Selection:
    """Fetching a column too many does no harm, so a mere mention is enough."""

    wanted: Sequence[str] = ()  # As in --columns: all, if it is empty.
    unwanted: Sequence[str] = ()
    # Names and SQL of other options. What they mention is fetched in any case.
    mentions: Sequence[str] = ()

    @property
    def is_everything(self) -> bool:
        return not (self.wanted or self.unwanted)

    def among(self, names: Sequence[str]) -> list[str]:
        if any(map(_UNNAMED_COLUMNS.search, self.mentions)):
            return list(names)
        wanted = _listed_in(self.wanted, names) if self.wanted else set(names)
        inputs = wanted - _listed_in(self.unwanted, names)
        # For a mistyped --target, so that the refusal can suggest the column that was meant.
        for text in set(self.mentions).difference(names):
            inputs.update(get_close_matches(text, names, n=1))
        used = [name for name in names if name in inputs or self._is_mentioned(name)]
        return used or list(names)

    def _is_mentioned(self, name: str) -> bool:
        spellings = "|".join(map(re.escape, (_folded(name), _folded(name).replace('"', '""'))))
        word = re.compile(rf"(?<!\w)({spellings})(?!\w)")
        return any(word.search(text.casefold()) for text in self.mentions)


EVERY_COLUMN = Selection()


def _listed_in(entries: Sequence[str], names: Sequence[str]) -> set[str]:
    known = set(map(_folded, names))
    pieces = {
        _folded(piece)
        for entry in entries
        for piece in ([entry] if _folded(entry) in known else entry.split(","))
    }
    return {name for name in names if _folded(name) in pieces}


def _folded(name: str) -> str:
    return name.strip().casefold()
