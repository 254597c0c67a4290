"""Messages are written with flags. A Python caller reads keywords in their place."""

import json
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

_TAKE_A_NUMBER = """
    bins buckets drop header-rows holdout max-correlation max-length max-mean max-premises
    min-confidence min-correlation min-frequency min-mean min-support run seed skip-footer
    skip-rows threads top
"""
_TAKE_TEXT = """
    binning by columns conclusion date-order decimal delimiter description dialect encoding engine
    exclude format given goal into master mean memory-limit missing not-missing output pair
    quality-weights rules search shape sheet table target thousands view weight where
"""
_SWITCHES = "append exact gains header negative quiet refine replace save show-sql"

_KEYWORDS = {
    f"--{name}": name.replace("-", "_")
    for name in f"{_TAKE_A_NUMBER} {_TAKE_TEXT} {_SWITCHES}".split()
} | {"-o": "output", "--type": "types"}

_QUOTED = r"""".*?"(?!\w)|'.*?'(?:"'"'.*?')*(?!\w)"""
_PLACEHOLDER = r"N|NAME|COLUMN"
# What tells a flag's value from the next word of the sentence.
_VALUE = rf"""{_QUOTED}|(?:{_PLACEHOLDER}|NA|-?\d+(?:\.\d+)?)(?![\w=/]|[.-]\w)|COLUMN=\w+"""
_FILE = r"\S+\.\w+"
_ONE_WORD = r"[^\s,;]+(?=[,;] )"
_BARE_VALUES = {
    "date_order": "dmy|mdy|ymd",
    "engine": "duckdb|spark",
    "format": "csv|json|sql|html|toml",
    "into": _FILE,
    "mean": _ONE_WORD,
    "missing": _ONE_WORD,
    "output": _FILE,
    "rules": "best|significant",
    "search": "goal|complete",
    "shape": "rectangle|connected",
}
_SHELL_COMMAND = r"agoal-sql (?:load|describe|mine|ranges|regions|evaluate|apply|report|runs)\b.*"
_FLAG = r"(?<![^\s(])(?P<flag>-o|--[a-z]+(?:-[a-z]+)*)(?![\w/=-]|\.\w)"
# Quoted text and shell commands are matched so that the flags in them are passed over.
_PIECE = re.compile(rf"(?<!\w)(?:{_QUOTED})|{_SHELL_COMMAND}|{_FLAG}")

# Of the process, not of a thread: errors are also raised in worker threads.
_is_command_line = False


@contextmanager
def command_line() -> Iterator[None]:
    """Within it, messages keep their flags."""
    global _is_command_line
    before, _is_command_line = _is_command_line, True
    try:
        yield
    finally:
        _is_command_line = before


def spelled(message: str) -> str:
    """The message as this caller would type its options."""
    if _is_command_line:
        return message
    pieces, start = [], 0
    while found := _PIECE.search(message, start):
        end, words = found.end(), found.group()
        if found["flag"]:
            words, used = _as_keyword(words, message[end:])
            end += used
        pieces += [message[start : found.start()], words]
        start = end
    return "".join(pieces) + message[start:]


def _as_keyword(flag: str, rest: str) -> tuple[str, int]:
    """The flag in Python, and how many characters of the `rest` were its value."""
    name = flag.removeprefix("--")
    switch = name.removeprefix("no-")
    if switch in _SWITCHES.split() and not rest.startswith(" must "):
        return f"{_KEYWORDS[f'--{switch}']}={switch == name}", 0
    if not (keyword := _KEYWORDS.get(flag)):
        return flag, 0
    bare = f"|(?:{_BARE_VALUES[keyword]})(?!\\w)" if keyword in _BARE_VALUES else ""
    if not (found := re.match(f" ({_VALUE}{bare})", rest)):
        return f"`{keyword}`", 0
    value = found[1]
    if keyword == "types":
        column, _, kind = value.removeprefix('"').removesuffix('"').rpartition("=")
        value = f'{{{column if column == "COLUMN" else _literal(column)}: "{kind}"}}'
    elif value.startswith("'"):
        value = _literal(_unquoted(value))
    elif not (name in _TAKE_A_NUMBER.split() or re.fullmatch(f'{_PLACEHOLDER}|".*"', value)):
        value = _literal(value)
    return f"{keyword}={value}", found.end()


def _unquoted(word: str) -> str:
    try:
        return " ".join(shlex.split(word))
    except ValueError:
        return word[1:-1]


def _literal(text: str) -> str:
    return repr(text) if '"' in text else json.dumps(text, ensure_ascii=False)
