from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from agoal_sql import _reporter
from agoal_sql._cli.main import main

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def steady_output(monkeypatch):
    """What is printed must not depend on the terminal's width or the machine's speed."""
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(_reporter, "_SECONDS_BEFORE_PROGRESS", 3600)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the command in this process."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def public_data():
    """Public data sets with known answers, which are not part of the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"no public data in {folder}")
    return folder
