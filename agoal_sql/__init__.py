"""Readable rules and optimized ranges for an outcome, mined inside DuckDB.

The names in `__all__` are the public API. Modules that start with an underscore are private.
"""

from agoal_sql._errors import AgoalError, DatabaseError, InputError, LimitError, UsageError

__all__ = ["AgoalError", "DatabaseError", "InputError", "LimitError", "UsageError"]
