"""The refusal of counts that cannot all be true."""

from agoal_sql._errors import InputError


def contradiction(counts: str) -> InputError:
    return InputError(
        f"The counts contradict each other, so nothing is shown or saved: {counts}. The likely "
        "cause is a source that gave other rows each time it was read, such as a file that is "
        "being written. Copy it into a table first, with: agoal-sql load"
    )
