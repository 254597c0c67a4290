"""`regions` from end to end: what it finds, and that SQL recounts it."""

import pickle
import re
from datetime import date

import duckdb
import numpy as np
import pytest
from tables import assert_recounts, comparable, database, rows_of, uniform

import agoal_sql

SHAPES = ["rectangle", "connected"]
COLUMNS = (
    "run_id, region_id, source_table, target, goal, x_attribute, y_attribute, shape, objective, "
    "threshold, premise, predicate, covered, hits, goal_rows, total_rows, support, confidence, "
    "lift, p_value, p_adjusted, is_significant, holdout_covered, holdout_hits"
)
BAND = "0.1 + 0.5 * (abs(a - b) < 15)::INT"


def planted(rate=BAND, rows=4000, idle=0, more=""):
    """`a` and `b` run from 0 to 100, and stand among the idle columns."""
    names = [f"idle{i}" for i in range(idle)]
    names[idle // 2 : idle // 2] = ["a", "b"]
    columns = ", ".join(f"100 * {uniform(i)} AS {name}" for i, name in enumerate(names))
    return database(f"SELECT {columns}{more}, {uniform(99)} < {rate} AS y FROM range({rows})")


def regions(source, **options):
    return agoal_sql.regions(source, **({"quiet": True, "save": False} | options))


def by_gain(result):
    return next(row for row in rows_of(result) if row["objective"] == "gain")


def is_true(row):
    return "y"


def test_a_planted_rectangle_is_found_with_round_ends():
    db = planted("0.05 + 0.8 * (a >= 30 AND a < 70 AND b >= 50)::INT")
    assert by_gain(regions(db, pair="a,b", buckets=10))["premise"] == "30 <= a < 70 and b >= 50"


def test_a_band_among_idle_columns_is_found_and_beats_its_best_rectangle_on_held_out_rows():
    db, gains = planted(idle=10), {}
    for shape in SHAPES:
        best = by_gain(regions(db, shape=shape, holdout=0.3))
        assert {best["x_attribute"], best["y_attribute"]} == {"a", "b"}
        assert best["is_significant"]
        base_rate = best["goal_rows"] / best["total_rows"]
        gains[shape] = best["holdout_hits"] - base_rate * best["holdout_covered"]
    assert gains["connected"] > 1.5 * gains["rectangle"] > 0


@pytest.mark.parametrize(
    ("rate", "rows"),
    [
        ("0.2 + 0.2 * ((a < 50) <> (b < 50))::INT + 0.4 * (idle0 < 30)::INT", 4000),
        ("0.0002 + 0.004 * ((a < 50) <> (b < 50))::INT", 100_000),
    ],
    ids=["beside a strong column", "of a rare goal"],
)
def test_screening_finds_a_pair_whose_columns_say_nothing_alone(rate, rows):
    best = by_gain(regions(planted(rate, rows, idle=12)))
    assert (best["x_attribute"], best["y_attribute"]) == ("a", "b")


def test_screening_turns_a_pair_where_that_suits_a_connected_region():
    open_to_the_right = "0.05 + 0.8 * (a < 30 OR b < 30 OR b >= 70)::INT"
    best = by_gain(regions(planted(open_to_the_right), shape="connected", buckets=10))
    assert (best["x_attribute"], best["y_attribute"]) == ("b", "a")
    assert best["confidence"] > 0.8


@pytest.mark.parametrize("shape", SHAPES)
def test_noise_is_not_significant_though_it_looks_so_uncorrected(shape):
    result = regions(planted("0.3", idle=6), shape=shape)
    assert min(row["p_value"] for row in rows_of(result)) < 0.01
    assert not any(row["is_significant"] for row in rows_of(result))
    assert any("No pair says clearly more" in note for note in result.notes)


def test_the_correction_is_for_every_goal_pair_and_rectangle():
    db = planted("0.2 + 0.2 * (a < 50 AND b < 50)::INT", rows=2000, idle=3)
    screened, named = (by_gain(regions(db, buckets=4, pair=pair)) for pair in (None, "a,b"))
    assert named["p_adjusted"] / named["p_value"] == pytest.approx(2 * 10 * 10)
    assert screened["p_adjusted"] / named["p_adjusted"] == pytest.approx(10)


def test_having_both_values_is_not_enough_to_be_significant():
    db = planted("0.1 + 0.6 * (range % 2)")
    db.execute("UPDATE t SET a = NULL WHERE rowid % 2 = 0")
    best = by_gain(regions(db, pair="a,b"))
    assert best["p_value"] < 1e-100
    assert not best["is_significant"]


def test_the_default_grid_grows_with_the_rows_of_the_goal():
    def buckets(rate, rows):
        text = str(regions(planted(rate, rows), pair="a,b", shape="connected"))
        return int(re.search(r"(\d+) x \d+ buckets", text)[1])

    assert buckets("0.3", 300) < buckets("0.3", 30_000) > buckets("0.003", 30_000)


TYPES = {
    "double": "CASE range % 19 WHEN 0 THEN 'nan'::DOUBLE WHEN 1 THEN 'inf'::DOUBLE ELSE u / 7 END",
    "float": "CASE WHEN range % 19 = 0 THEN 'nan' ELSE floor(u) / 10 - 3 END::FLOAT",
    "tiny": "u * 1e-300",
    "decimal": "(u / 1000)::DECIMAL(38, 30) + 12345678",
    "bigint": "9007199254740993 + floor(u)::BIGINT",
    "hugeint": "170141183460469231731687303715884100000 + floor(u)::HUGEINT",
    "date": "CASE WHEN u > 90 THEN 'infinity' ELSE DATE '2020-01-01' + (u * 20)::INT END",
    "timestamp": "TIMESTAMP '1969-12-31' + to_microseconds((u * 2e9)::BIGINT)",
    "seconds": "(TIMESTAMP '2020-01-01' + to_seconds(floor(u)))::TIMESTAMP_S",
    "nanoseconds": "make_timestamp_ns(1700000000000000000 + floor(u)::BIGINT)",
    "zoned": "TIMESTAMPTZ '2020-01-01 00:00:00+02' + to_hours(floor(u)::INT)",
    "time": "TIME '03:00' + to_seconds(u * 700)",
    "mostly zero": "greatest(u - 80, 0)",
}


@pytest.mark.parametrize("name", TYPES)
def test_predicates_recount_exactly(name):
    db = database(
        f"SELECT CASE WHEN range % 13 > 0 THEN {TYPES[name]} END AS a, "
        "CASE WHEN range % 11 = 0 THEN 55 WHEN range % 17 > 0 THEN floor(v)::INT END AS b, "
        f"{uniform(3)} < 0.1 + 0.7 * (abs(u - v) < 20)::INT AS y FROM "
        f"(SELECT range, 100 * {uniform(1)} AS u, 100 * {uniform(2)} AS v FROM range(900))"
    )
    description = {"columns": {"b": {"missing": [55]}}}
    for shape in SHAPES:
        result = regions(db, pair=["a,b", "b,a"], shape=shape, description=description)
        rows = rows_of(result)
        assert_recounts(db, rows, is_true)
        lacking = "(a IS NULL OR a::VARCHAR = 'nan' OR b IS NULL OR b = 55)"
        either = " OR ".join(row["predicate"] for row in rows)
        assert db.sql(f"SELECT count(*) FROM t WHERE {lacking} AND ({either})").fetchall()[0] == (
            0,
        )
    again = rows_of(result.evaluate(db, quiet=True))
    assert [(r["covered"], r["hits"]) for r in again] == [(r["covered"], r["hits"]) for r in rows]


def test_a_premise_selects_the_rows_of_its_predicate_or_names_no_bound():
    db = planted()
    few, many = (by_gain(regions(db, pair="a,b", shape="connected", buckets=n)) for n in (4, 12))
    as_sql = re.sub(r"(\d+) <= (\w) <", r"\1 <= \2 and \2 <", few["premise"])
    assert " or " in as_sql
    assert_recounts(db, [few | {"predicate": f"({as_sql})"}], is_true)
    assert re.fullmatch(r"\(a, b\) in a connected region of \d+ strips", many["premise"])


def test_dates_are_cut_at_the_start_of_a_month():
    days = ", DATE '2015-01-01' + (a * 30)::INT AS day"
    best = by_gain(regions(planted(more=days), pair="day,b", shape="connected"))
    cuts = re.findall(r"DATE '([\d-]+)'", best["predicate"])
    assert {date.fromisoformat(cut).day for cut in cuts} == {1}


def test_a_value_that_the_sample_misses_still_gets_its_own_bucket():
    db = database(
        "SELECT CASE WHEN range = 777 THEN 2 ELSE range % 2 * 5 END AS a, range % 3 AS b, "
        "range = 777 AS y FROM range(200000)"
    )
    best = by_gain(regions(db, pair="a,b", buckets=3))
    assert (best["covered"], best["hits"]) == (1, 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_where_given_and_weight_are_in_every_count(shape):
    db = planted(more=", range % 4 AS w, range % 3 AS k, range % 5 AS m")
    options = {"where": "k > 0", "given": "m = 1 OR m = 2", "weight": "w", "shape": shape}
    result = regions(db, columns="a,b", **options)
    rows = rows_of(result)
    assert_recounts(db, rows, is_true, scope="k > 0", weight="w")
    assert (rows[0]["total_rows"],) == db.sql("SELECT sum(w) FROM t WHERE k > 0").fetchall()[0]
    again = rows_of(result.evaluate(db, where="k > 0", quiet=True))
    assert [row["hits"] for row in again] == [row["hits"] for row in rows]


def test_the_holdout_is_recounted_on_the_rows_that_the_run_names():
    db = planted()
    rows = rows_of(regions(db, shape="connected", holdout=0.25, save=True))
    [(held,)] = db.sql("SELECT holdout_filter FROM agoal_runs").fetchall()
    assert_recounts(db, rows, is_true, scope=f"NOT ({held})")
    aside = [r | {"covered": r["holdout_covered"], "hits": r["holdout_hits"]} for r in rows]
    assert_recounts(db, aside, is_true, scope=held)
    searched = db.sql(f"SELECT count(*), count_if(y) FROM t WHERE NOT ({held})").fetchall()[0]
    assert (rows[0]["total_rows"], rows[0]["goal_rows"]) == searched


def test_several_targets_and_a_conclusion():
    db = planted(more=", CASE WHEN range % 7 > 0 THEN (a + b)::INT // 70 END AS level")
    rows = rows_of(regions(db, target=["y", "level"], pair="a,b"))
    assert len({(row["target"], row["goal"]) for row in rows}) == 4
    known = [row | {"predicate": f"{row['predicate']} AND level IS NOT NULL"} for row in rows[3:]]
    assert_recounts(db, known, lambda row: f"level = {row['goal']}")
    [one] = rows_of(regions(db, target="level", goal=2, pair="a,b", shape="connected"))
    assert one["goal"] == "2"
    assert_recounts(db, rows_of(regions(db, conclusion="NOT y")), lambda row: "NOT y")


def test_the_view_exports_and_a_pickled_result_agree(cli, tmp_path):
    path = tmp_path / "w.duckdb"
    database(planted().table("t").to_arrow_table(), path).close()
    result = regions(path, shape="connected", save=True)
    [row] = rows_of(result)
    assert ", ".join(row).startswith(COLUMNS)
    with duckdb.connect(path) as db:
        for view in ("agoal_regions", "agoal_regions_history"):
            assert db.table(view).to_arrow_table().equals(result.to_arrow())
        assert len(db.sql(result.to_sql()).fetchall()) == row["covered"]
    assert result.to_sql(dialect="spark").count("`a` >=") == result.to_sql().count('"a" >=') > 1
    assert rows_of(pickle.loads(pickle.dumps(result)).best) == [row]
    assert f"{row['hits']:,}" in cli("evaluate", path).out
    assert "not rules" in cli("apply", path, "--run", 1).err


def test_the_result_is_the_same_on_any_number_of_threads(tmp_path):
    path = tmp_path / "w.duckdb"
    database(planted(rows=300_000, idle=1).table("t").to_arrow_table(), path).close()
    one, two = (comparable(regions(path, shape="connected", threads=n)) for n in (1, 2))
    assert one == two


def test_the_terminal_marks_the_region_on_a_plain_map():
    x, y = (each.ravel() for each in np.meshgrid(range(3), [10, 20, 30], range(12))[:2])
    kept = (x + y != 10) & ((x + y != 30) | (np.arange(len(x)) % 12 < 3))
    table = {"x": x[kept], "z": y[kept], "y": ((x > 0) & (y > 10))[kept]}
    text = str(regions(database(table), pair=("x", "z")))
    assert text.isascii()
    assert "  >= 30   . [## ##]\n  >= 20   ..[## ##]\n  < 20       .. ..\n" in text


@pytest.mark.parametrize("width", [40, 80])
def test_a_fine_grid_fits_the_terminal(cli, tmp_path, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    path = tmp_path / "t.parquet"
    planted("0.05 + 0.9 * (a >= 40 AND a < 42)::INT").table("t").to_parquet(str(path))
    lines = cli("regions", path, "--pair", "a,b", "--buckets", 60).out.splitlines()
    marked = [line for line in lines if re.fullmatch(r" +(>=|<) .*\[\S. ?\].*", line)]
    assert 8 <= len(marked) <= 12
    assert max(map(len, lines)) <= width


def test_a_name_may_hold_a_comma():
    db = planted(more=', a AS "a, again"')
    for pair in ("a, again,b", ("a, again", "b"), [("A, again", "B")]):
        assert by_gain(regions(db, pair=pair))["x_attribute"] == "a, again"


def test_a_pair_that_no_row_has_both_values_of_has_no_region():
    db = planted(more=", if(a < 50, a, NULL) AS p, if(a >= 50, a, NULL) AS q")
    for shape in SHAPES:
        result = regions(db, pair="p,q", shape=shape, save=True)
        assert rows_of(result) == []
        assert "No row has both values" in str(result)
        assert "No region was found" in result.to_html()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pair": "a,A"}, 'names "a" twice'),
        ({"pair": "a,word"}, '"word" is VARCHAR, which has no order'),
        ({"pair": "a"}, "takes two columns"),
        ({"pair": "a,b,one"}, "takes two columns"),
        ({"pair": ("a", "bb")}, 'No column "bb"'),
        ({"pair": "a,one"}, "the same value in every row"),
        ({"pair": "a,b", "target": "b"}, "which is the target"),
        ({"pair": "a,b", "exclude": "b"}, "`exclude` leaves out"),
        ({"exclude": "b"}, 'has only "a"'),
        ({"given": "a < 0"}, "Loosen `given`"),
        ({"buckets": 201}, "from 2 to 200"),
        ({"shape": "round"}, "rectangle, connected"),
        ({"shape": "connected", "min_support": 0.1}, "is for rectangles"),
    ],
    ids=str,
)
def test_a_refusal_names_its_cause(options, message):
    with pytest.raises(agoal_sql.AgoalError, match=message):
        regions(planted(rows=50, more=", 'x' AS word, 1 AS one"), **options)


def test_too_many_pairs_or_cells_are_refused():
    db = planted(rows=50, idle=99)
    with pytest.raises(agoal_sql.LimitError, match="5,050 pairs"):
        regions(db)
    with pytest.raises(agoal_sql.LimitError, match="2,400,000 cells"):
        regions(db, pair=[f"a,idle{i}" for i in range(60)], buckets=200)
