"""Users' expressions and views are read by a parser, and a run counts one fixed set of rows."""

import pytest
from tables import database, mine, rows_of

import agoal_sql
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._engine.steadiness import is_steady
from agoal_sql._model.column import build_columns
from agoal_sql._reporter import Reporter


@pytest.fixture
def connection():
    connection = database(
        """SELECT range AS id, range % 4 AS k, range % 4 = 0 OR range % 7 = 0 AS y,
            DATE '2020-01-01' AS d, 1 AS date, 2 AS quota, [1] AS "a ""b", {'k': 1} AS s
        FROM range(20000)"""
    )
    connection.execute("""
        CREATE MACRO coin() AS random() < 0.5;
        CREATE VIEW "drawn AS v" AS FROM t WHERE coin();
        CREATE TABLE other AS SELECT 1 AS k""")
    return connection


@pytest.fixture
def scope(connection):
    with DuckEngine(connection, Reporter()) as engine:
        yield Scope(engine, "t", build_columns("t", engine.columns("t"), {}, [], engine.dialect))


@pytest.mark.parametrize(
    ("expression", "names"),
    [
        ("d > DATE '2020-01-15'", ["d"]),
        ("'quota' = 'k' /* id */ OR Y", ["y"]),
        ('len(list_filter("A ""B", lambda k: k > id)) > 0', ["id", 'a "b']),
        ("s.k = t.quota", ["quota", "s"]),
        ("id IN (SELECT k FROM other)", ["id"]),
        ("EXISTS (SELECT * FROM other WHERE k = quota)", ["quota"]),
        ("COLUMNS('^quo') > #2", ["k", "quota"]),
    ],
)
def test_the_columns_that_an_expression_reads(scope, expression, names):
    assert [column.name for column in scope.columns_named_in(expression)] == names


def test_an_expression_of_any_type_can_be_a_column(scope):
    assert scope.expression_column("year(d)", "--by").type.family == "integer"
    with pytest.raises(agoal_sql.InputError, match="`by` must give a number"):
        scope.expression_column("[k]", "--by")


@pytest.mark.parametrize(
    "where",
    [
        "id IN (SELECT id FROM t USING SAMPLE 10%)",
        "id IN (SELECT id FROM t TABLESAMPLE 500 ROWS)",
        "uuidv4()::VARCHAR < '8'",
        '"random"/**/() < 0.5',
        "coin()",
        'id IN (SELECT id FROM "drawn AS v")',
    ],
)
def test_a_condition_that_draws_rows_is_refused(scope, where):
    with pytest.raises(agoal_sql.UsageError, match="same rows each time"):
        scope.where(where)


@pytest.mark.parametrize(
    "where",
    [
        "k > 0 -- not random()",
        "d < current_date",
        "id IN (SELECT id FROM t USING SAMPLE 10% (bernoulli, 1))",
    ],
)
def test_a_condition_that_only_looks_random_is_taken(scope, where):
    assert scope.engine.count_rows(scope.where(where).rows([])) > 1000


@pytest.mark.parametrize(
    ("view", "is_read_in_place"),
    [
        ("SELECT k + 1, year(d), nullif(id, 3) FROM t WHERE id > 5", True),
        ("SELECT k, now() FROM t", False),
        ("SELECT k, current_timestamp FROM t", False),
        ("SELECT k, coin() AS side FROM t", False),
        ("FROM query_table('\"drawn AS v\"')", False),
        ("SELECT DISTINCT k FROM t", False),
    ],
)
def test_only_a_view_that_is_known_to_be_steady_is_read_in_place(scope, view, is_read_in_place):
    scope.engine.connection.execute(f"CREATE VIEW v AS {view}")
    assert is_steady(scope.engine, "v") == is_read_in_place


@pytest.mark.parametrize(
    "rows",
    [
        "t USING SAMPLE 50% (bernoulli)",
        "t WHERE uuidv4()::VARCHAR < '8'",
        '"drawn AS v"',
    ],
)
def test_a_view_that_draws_rows_is_run_once(connection, rows):
    connection.execute(f"CREATE VIEW v AS SELECT 'k' || k AS k, y FROM {rows}")
    rules = rows_of(
        mine(connection, table="v", target="y", save=False, min_correlation=0, min_frequency=0)
    )
    # Each value of k goes with one goal, so each row is under exactly one rule.
    assert len(rules) == 4
    assert sum(rule["covered"] for rule in rules) == rules[0]["total_rows"]


@pytest.mark.parametrize("where", ["quotas > 1", '"No space left on device"', '"Out of Memory"'])
def test_a_typo_is_not_taken_for_a_lack_of_room(connection, where):
    with pytest.raises(agoal_sql.InputError, match="does not fit t: Binder Error"):
        mine(connection, table="t", target="y", where=where)
