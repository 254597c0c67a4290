"""Tells whether a file's rows are in the database already."""

from agoal_sql._engine.duck import DuckEngine


def holds_same_rows(engine: DuckEngine, first: str, second: str) -> bool:
    if list(engine.columns(first).items()) != list(engine.columns(second).items()):
        return False
    ours, theirs = (engine.rows("store/fingerprint", relation=each) for each in (first, second))
    return ours == theirs
