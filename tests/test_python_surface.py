"""Results in Python without a database, help(), and the direction of imports."""

import ast
import inspect
import pickle
import re
from graphlib import TopologicalSorter
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from tables import database, mine, rows_of

import agoal_sql
from agoal_sql import UsageError
from agoal_sql._read_options import ReadKeywords

PACKAGE = Path(agoal_sql.__file__).parent
ROWS = """SELECT range % 40 AS x, range % 7 AS z, ['a', 'b', 'c'][range % 3 + 1] AS kind,
    if(x >= 20 AND kind <> 'a', 1, 0) AS y FROM range({}) WHERE range % 11 > 0"""
KINDS = {
    "rules": (agoal_sql.mine, {"target": "y", "max_length": 2}),
    "mean rules": (agoal_sql.mine, {"mean": "y", "max_length": 2}),
    "ranges": (agoal_sql.ranges, {"target": "y"}),
    "mean ranges": (agoal_sql.ranges, {"mean": "y"}),
    "regions": (agoal_sql.regions, {"target": "y"}),
}


@pytest.fixture(scope="module")
def store():
    return database(ROWS.format(300))


@pytest.fixture(scope="module")
def results(store):
    return {kind: run(store, quiet=True, **options) for kind, (run, options) in KINDS.items()}


@pytest.fixture(scope="module")
def new_rows(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("rows"), ROWS.format(130)
    database(rows, folder / "new.duckdb").close()
    duckdb.sql(rows).write_csv(str(folder / "new.csv"))
    return {
        "frame": duckdb.sql(rows).df(),
        "file": folder / "new.csv",
        "connection": database(rows),
        "database": folder / "new.duckdb",
    }


def recounts(evaluation):
    return [row | {"source_table": None} for row in rows_of(evaluation)]


@pytest.mark.parametrize("form", ["frame", "file", "connection", "database"])
def test_a_result_scores_and_recounts_rows_as_its_stored_run_does(store, results, new_rows, form):
    result, rows = results["rules"], new_rows[form]
    stored = {"table": new_rows["file"], "run": result.run_id, "quiet": True}
    for goal in (None, 1):
        scored = rows_of(result.apply(rows, goal=goal, quiet=True))
        assert len(scored) == 118
        assert scored == rows_of(agoal_sql.apply(store, goal=goal, **stored))
    recounted = recounts(result.evaluate(rows, quiet=True))
    assert {row["total_rows"] for row in recounted} == {118}
    assert recounted == recounts(agoal_sql.evaluate(store, **stored))


@pytest.mark.parametrize("kind", KINDS)
def test_a_pickled_result_is_whole(store, results, new_rows, kind):
    result, frame = results[kind], new_rows["frame"]
    copy = pickle.loads(pickle.dumps(result))
    assert (rows_of(copy), repr(copy)) == (rows_of(result), repr(result))
    assert (copy.to_sql(), copy.settings) == (result.to_sql(), result.settings)
    stored = agoal_sql.evaluate(store, table=frame, run=result.run_id, quiet=True)
    assert recounts(copy.evaluate(frame, quiet=True)) == recounts(stored)


@pytest.mark.parametrize("kind", KINDS)
def test_best_is_a_result_with_the_leading_rows(results, new_rows, kind):
    every, best = rows_of(results[kind]), results[kind].best
    assert rows_of(best) and all(row in every for row in rows_of(best))
    if "rules" in kind:
        assert rows_of(best) == [row for row in every if row["is_best"]]
        frame, goal = new_rows["frame"], 1 if kind == "rules" else None
        scored = (rows_of(each.apply(frame, goal=goal)) for each in (best, results[kind]))
        assert next(scored) == next(scored)
    assert len(best.evaluate(new_rows["frame"], quiet=True)) == len(best)
    assert repr(best)


def test_only_rules_score_rows(results, new_rows):
    with pytest.raises(UsageError, match="these are ranges"):
        results["ranges"].apply(new_rows["frame"])


@pytest.mark.parametrize("keyword", ["target", "mean"])
@pytest.mark.parametrize("values", [[0, 1] * 5, ["yes", "no"] * 5], ids=["numbers", "text"])
def test_a_series_is_refused_where_a_name_belongs(keyword, values):
    frame = pd.DataFrame({"x": range(10), "y": values})
    for search in (mine, agoal_sql.ranges):
        with pytest.raises(UsageError, match="takes the name of a column, not its values"):
            search(frame, **{keyword: frame["y"]})


def public_callables():
    for name in agoal_sql.__all__:
        member = getattr(agoal_sql, name)
        if inspect.isfunction(member):
            yield name, member
        elif not issubclass(member, Exception):
            methods = inspect.getmembers(member, inspect.isfunction)
            yield from ((f"{name}.{key}", method) for key, method in methods if key[0] != "_")


def test_help_explains_every_keyword():
    unexplained = []
    for name, function in public_callables():
        keywords = set(inspect.signature(function).parameters) - {"self"}
        if "reading" in keywords:
            keywords = keywords - {"reading"} | set(ReadKeywords.__annotations__)
        text = inspect.getdoc(function) or ""
        explained = set(re.findall(r"^ +(\w+): \S", text, re.MULTILINE))
        unexplained += [f"{name}({key})" for key in keywords - explained] if text else [name]
    assert not unexplained


def test_the_version_is_the_one_that_the_command_prints(cli):
    assert re.fullmatch(r"\d+\.\d+\.\d+", agoal_sql.__version__)
    assert agoal_sql.__version__ in cli("--version").out.split()


def imported_packages():
    imports = {}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("agoal_sql."):
                imports.setdefault(own, set()).update({node.module.split(".")[1]} - {own})
    return imports


def test_imports_point_one_way():
    imports = imported_packages()
    order = list(TopologicalSorter(imports).static_order())  # A circle raises CycleError.
    assert order.index("_model") < order.index("_jobs") < order.index("_api")
    helpers = {"_arrays", "_errors", "_limits", "_text", "_value_type"}
    assert imports["_model"] <= {"_engine", "_stats", *helpers}
