"""The type of everything that may be passed as rows."""

from agoal_sql._sources.kinds import TableSource

__all__ = ["TableSource"]
