"""Readable rules and optimized ranges for an outcome, mined inside DuckDB.

The names in `__all__` are the public API. Modules that start with an underscore are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from agoal_sql._errors import AgoalError, DatabaseError, InputError, LimitError, UsageError

if TYPE_CHECKING:
    from agoal_sql._api.apply import apply
    from agoal_sql._api.demo import demo
    from agoal_sql._api.describe import describe
    from agoal_sql._api.evaluate import evaluate
    from agoal_sql._api.load import Loaded, load
    from agoal_sql._api.mine import mine
    from agoal_sql._api.ranges import ranges
    from agoal_sql._api.regions import regions
    from agoal_sql._api.report import report
    from agoal_sql._api.runs import runs
    from agoal_sql._results.description import Description
    from agoal_sql._results.evaluation import Evaluation
    from agoal_sql._results.predictions import Predictions
    from agoal_sql._results.result import Result
    from agoal_sql._results.runs import Runs

    __version__: str

__all__ = [
    "AgoalError",
    "DatabaseError",
    "Description",
    "Evaluation",
    "InputError",
    "LimitError",
    "Loaded",
    "Predictions",
    "Result",
    "Runs",
    "UsageError",
    "apply",
    "demo",
    "describe",
    "evaluate",
    "load",
    "mine",
    "ranges",
    "regions",
    "report",
    "runs",
]


_ELSEWHERE = {"Loaded": "_api.load"}


def __getattr__(name: str) -> object:
    # Imported on first use, so that `agoal-sql --help` does not wait for DuckDB and NumPy.
    if name == "__version__":
        return import_module("importlib.metadata").version("agoal-sql")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = f"_results.{name.lower()}" if name[0].isupper() else f"_api.{name}"
    return getattr(import_module(f"agoal_sql.{_ELSEWHERE.get(name, module)}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
