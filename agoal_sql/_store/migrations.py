"""The steps that make a store, and that bring an older one up to date."""

from agoal_sql._engine.duck import DuckEngine

# Step n turns format n - 1 into format n. A step that has been released never changes.
MIGRATIONS = ("store/format_1", "store/format_2")
FORMAT_VERSION = len(MIGRATIONS)


def migrate(engine: DuckEngine, version: int, wanted: int = FORMAT_VERSION) -> None:
    """Call it inside a transaction. Version 0 stands for no store at all."""
    for template in MIGRATIONS[version:wanted]:
        engine.execute(template)
    engine.execute("store/set_version", version=wanted)
