"""Paths as users type them."""

import os
from pathlib import Path


def user_path(name: str | os.PathLike[str]) -> Path:
    """With `~` expanded. A name such as `~old.csv` stays as it is, where Path would raise."""
    return Path(os.path.expanduser(name))  # noqa: PTH111
