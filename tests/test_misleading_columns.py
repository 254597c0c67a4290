"""Repeated rows, row counters, codes and misspelled goals."""

import random

import pyarrow as pa
import pytest
from tables import best_of, database, mine, rows_of, uniform

import agoal_sql
from agoal_sql import InputError, UsageError

QUICK = {"refine": False, "max_length": 1}
SEARCHES = {
    "rules": lambda rows, **more: mine(rows, target="y", **QUICK, **more),
    "means": lambda rows, **more: mine(rows, mean="y", max_length=1, **more),
    "ranges": lambda rows, **more: agoal_sql.ranges(rows, target="y", quiet=True, **more),
    "regions": lambda rows, **more: agoal_sql.regions(rows, target="y", quiet=True, **more),
}
every_search = pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)


def noise(size=400):
    draw = random.Random(2)
    fine = {name: [round(draw.gauss(0, 1), 4) for _ in range(size)] for name in "ab"}
    return fine | {"y": [draw.randrange(2) for _ in range(size)]}


def repeat_warnings(result):
    return [note for note in result.notes if "repeat another row" in note]


@every_search
def test_repeated_rows_are_counted_in_a_warning(search):
    table = pa.table({name: values + values[:1] * 11 for name, values in noise().items()})
    [warning] = repeat_warnings(search(table))
    assert warning.startswith("Warning: 11 of the 411 rows") and "SELECT DISTINCT" in warning
    assert not repeat_warnings(search(pa.table(noise())))


def test_a_table_that_was_loaded_twice_is_noticed_under_new_ids_but_not_with_weights():
    table = {name: values * 2 for name, values in noise().items()} | {"id": list(range(800))}
    [warning] = repeat_warnings(SEARCHES["rules"](table))
    assert "400 of the 800 rows repeat another row in the columns searched" in warning
    assert not repeat_warnings(SEARCHES["rules"](table | {"n": [1] * 800}, weight="n"))


def test_repeats_in_a_sample_are_said_to_be_of_a_sample():
    row = "range // 2"
    a, b, y = (uniform(salt, row) for salt in range(3))
    rows = f"SELECT {a} a, {b} b, {y} < 0.5 y FROM range(4000)"
    [warning] = repeat_warnings(SEARCHES["ranges"](database(rows), buckets=50))
    assert "of a sample of" in warning


@pytest.mark.parametrize(
    "columns",
    [
        "u % 3 AS a, v % 4 AS b, u % 3 = 0 AS y",
        "u % 500 AS a, a * 1.8 + 32 AS b, a > 200 AS y",
        "u % 500 AS a, a * 2 AS b, v % 3 AS c, a > 200 AS y",
        "u % 100 AS a, v % 100 AS b, a > b AS y",
        "u % 100 AS a, (v % 50 = 0)::INT AS b, a > 50 AS y",
        "sin(u % 300) AS a, cos(u % 300) AS b, v % 2 AS y",
        "(sin(u % 40) * 1e5)::INT AS a, a > 0 AS y",
        "if(u % 2 = 0, 0, v / 7) AS a, a > 1e5 AS y",
    ],
    ids=[
        "categories",
        "two units",
        "and a third",
        "grid",
        "rare flag",
        "places",
        "prices",
        "zeros",
    ],
)
def test_rows_that_are_equal_by_chance_get_no_warning(columns):
    draws = f"SELECT ({uniform(1)} * 1e6)::INT u, ({uniform(2)} * 1e6)::INT v FROM range(1000)"
    connection = database(f"SELECT {columns} FROM ({draws})")
    assert connection.sql("SELECT count(*) FROM (SELECT DISTINCT * FROM t)").fetchall()[0][0] < 970
    assert not repeat_warnings(SEARCHES["rules"](connection))


@every_search
def test_a_row_counter_is_skipped_unless_it_is_named(search):
    table = pa.table({"rownames": range(1, 401), **noise()})
    assert "counts the rows" in search(table).skipped["rownames"]
    assert not search(table, columns="rownames,a").skipped


@pytest.mark.parametrize("name", ["rownames", "Unnamed: 0", "X", "...1"])
def test_a_row_counter_is_skipped_as_text_after_a_filter_and_with_weights(name):
    table = {name: list(map(str, range(400))), **noise(), "n": [3] * 400}
    result = SEARCHES["rules"](table, where="a > 1.8", weight="n")
    assert list(result.skipped) == [name]


def test_a_row_counter_is_skipped_in_a_table_that_is_sampled():
    connection = database(f"SELECT range rownames, {uniform(1)} a, range < 900 y FROM range(3000)")
    assert list(SEARCHES["ranges"](connection, buckets=10).skipped) == ["rownames"]


def test_a_first_column_of_data_is_no_row_counter():
    for first in ({"X": range(1990, 2390)}, {"day": range(400)}, {"rownames": [1, 2, 3, 4] * 100}):
        assert not SEARCHES["rules"](pa.table(first | noise())).skipped


def postcodes(name, first=10_000):
    codes = [first + 97 * (row % 40) for row in range(800)]
    return pa.table(
        {name: codes, "y": [c == codes[17] or row % 41 == 0 for row, c in enumerate(codes)]}
    )


@pytest.mark.parametrize("name", ["zip", "PostalCode", "branch_code", "storeID"])
def test_repeating_numbers_under_the_name_of_a_code_are_categories(name):
    result = mine(postcodes(name), target="y", max_length=1)
    assert best_of(result, "true")[0]["premise"] == f"{name} = 11649"
    assert not any("<" in rule["premise"] or ">" in rule["premise"] for rule in rows_of(result))
    assert any('role = "continuous"' in note for note in result.notes)
    assert not repeat_warnings(result)


@pytest.mark.parametrize("name", ["price", "zip_income", "lines_of_code", "paid"])
def test_numbers_under_other_names_stay_amounts(name):
    described = rows_of(agoal_sql.describe(postcodes(name), target="y", quiet=True))
    assert described[0]["role"] == "continuous"


def test_codes_get_intervals_only_when_asked():
    table, description = postcodes("zip"), {"columns": {"zip": {"role": "continuous"}}}
    assert "<=" in best_of(SEARCHES["rules"](table, description=description), "true")[0]["premise"]
    assert "codes" in SEARCHES["ranges"](table).skipped["zip"]
    assert rows_of(SEARCHES["ranges"](table, columns="zip"))


@pytest.mark.parametrize("search", ["rules", "ranges"])
def test_evaluate_shows_both_spellings_of_a_goal(search, capsys):
    def answers(yes, no):
        return pa.table({"a": range(60), "y": [no] * 30 + [yes] * 30})

    result = SEARCHES[search](answers("yes", "no"))
    result.evaluate(answers("yes.", "no"), quiet=True)
    assert 'seems to write "yes." for "yes"' in capsys.readouterr().err
    with pytest.raises(InputError, match=r'any goal.*"no\.", "yes\." there, but was "no", "yes"'):
        result.evaluate(answers("yes.", "no."))


def test_a_numeric_target_and_a_condition_as_target_point_to_the_other_options():
    table = {"a": noise()["a"], "net profit": list(range(-400, 400, 2))}
    [note] = [each for each in mine(table, target="net profit", **QUICK).notes if "bins" in each]
    assert 'mean="net profit"' in note and """conclusion='"net profit" >= """ in note
    with pytest.raises(UsageError, match='use: conclusion="profit < 0"'):
        mine(table, target="profit < 0")
