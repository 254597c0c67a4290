"""Fits text to a terminal that lacks some characters, such as one set to Latin-1."""

import sys

# Each stands in for one character, so that tables stay aligned.
_PLAIN = str.maketrans("▁▂▃▄▅▆▇█━·…", "_.:-=+*#=.~")


def for_terminal(text: str) -> str:
    """Drawings get plain characters, and any other that the terminal lacks is spelled out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_PLAIN).encode(encoding, "backslashreplace").decode(encoding)
    return text
