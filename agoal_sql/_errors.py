"""Every refusal. A message names its cause and its fix."""

from agoal_sql._spelling import spelled


class AgoalError(Exception):
    """The root of every refusal."""

    def __init__(self, *args: object) -> None:
        super().__init__(*(spelled(each) if isinstance(each, str) else each for each in args))


class UsageError(AgoalError, ValueError):
    """An option has a value that cannot work."""


class InputError(AgoalError):
    """A file, table, column or description cannot be used as it is."""


class DatabaseError(AgoalError):
    """A database cannot be opened, queried or written."""


class LimitError(AgoalError):
    """The work would pass a documented limit."""
