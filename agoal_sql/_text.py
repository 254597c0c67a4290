"""Small pieces of wording that messages share."""

import re
from collections.abc import Iterable, Sequence

from agoal_sql._errors import InputError

# Control characters, line separators and the marks that reorder text on screen.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey."""
    return _UNPRINTABLE.sub(lambda found: ascii(found.group())[1:-1], text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(names: Iterable[str], most: int = 8) -> str:
    quoted = [f'"{name}"' for name in names]
    rest = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def unused_name(name: str, taken: Iterable[str]) -> str:
    """A name of our own that none of the user's columns has, in any letter case."""
    folded = {each.casefold() for each in taken}
    while name in folded:
        name += "_"
    return name


def find_name(wanted: str, names: Sequence[str], noun: str, place: str) -> str:
    """The one name that `wanted` means, in any letter case; otherwise a refusal with a hint."""
    if wanted in names:
        return wanted
    matches = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if len(matches) == 1:
        return matches[0]
    raise InputError(f'No {noun} "{wanted}" in {place}. {suggestion(wanted, names, noun)}')


def suggestion(wanted: str, names: Sequence[str], noun: str) -> str:
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in names}
    if close := get_close_matches(wanted.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[close[0]]}"?'
    return f"The {noun}s are {listed(names, 12)}." if names else f"It has no {noun}s."
