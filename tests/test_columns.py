"""Targets, roles, bins and the description. Every type must keep the promise on predicates."""

import json
import tomllib

import pytest
from tables import (
    DESCRIPTION,
    PAPER,
    PATIENTS,
    assert_recounts,
    best_of,
    comparable,
    database,
    mine,
    rows_of,
    target_is_goal,
    uniform,
)

import agoal_sql
from agoal_sql import InputError, LimitError

# Each gives 300 rising values of `step`.
ORDERED = {
    "float": "(0.004 + step / 1e6)::FLOAT",
    "double": "(0.004 + step / 1e6)::DOUBLE",
    "decimal": "(0.004 + step / 1e6)::DECIMAL(9, 6)",
    "wide decimal": "'1234567890123456789.0000000000000000001'::DECIMAL(38, 19) + step",
    "bigint": "9007199254740993 + step",
    "ubigint": "(18446744073709551000::HUGEINT + step)::UBIGINT",
    "hugeint": "-170141183460469231731687303715884105::HUGEINT + step",
    "tiny double": "1e-300 * (step - 130)",
    "huge double": "1e306 * (step - 150)",
    "close doubles": "1 + step * pow(2, -52)",
    "date": "CASE step WHEN 299 THEN 'infinity' ELSE DATE '1969-09-01' + step::INT END",
    "timestamp": "TIMESTAMP '1969-12-31 23:59:59' + to_microseconds(step * 7919)",
    "timestamp_s": "(TIMESTAMP '2020-02-28' + to_hours(step))::TIMESTAMP_S",
    "timestamp_ns": "make_timestamp_ns(1600000000000000000 + step)",
    "timestamptz": "TIMESTAMPTZ '2020-03-28 00:00:00+02' + to_minutes(step * 17)",
    "time": "TIME '08:00' + to_seconds(step * 61)",
}


@pytest.mark.parametrize("kind", ORDERED)
def test_predicates_give_the_stored_counts(kind):
    connection = database(
        f"""SELECT {ORDERED[kind]} AS x, step BETWEEN 120 AND 180 AS y
        FROM (SELECT range % 300 AS step FROM range(900))"""
    )
    result = mine(connection)
    assert [(r["hits"], r["covered"]) for r in best_of(result, "true")] == [(183, 183)]
    rows = rows_of(result)
    for binning in ("quantile", "width"):
        rows += rows_of(mine(connection, binning=binning, bins=7))
    for options in ({}, {"buckets": 8}, {"buckets": 8, "exact": True}):
        ranges = rows_of(agoal_sql.ranges(connection, quiet=True, **options))
        rows += ranges
    assert [(r["hits"], r["covered"]) for r in ranges if r["objective"] == "gain"] == [(183, 183)]
    assert_recounts(connection, rows, target_is_goal)
    for row in ranges:
        ends = f"SELECT count(DISTINCT x) FROM t WHERE x IN ('{row['low']}', '{row['high']}')"
        assert connection.execute(ends).fetchone() == (2,)


@pytest.mark.parametrize(
    "value",
    [
        "step = 1",
        "['a', '', ' b'][step + 1]::ENUM('', 'a', ' b')",
        "('00000000-0000-0000-0000-00000000000' || step)::UUID",
        "['0.1', '-0.0', 'inf'][step + 1]::FLOAT",
        "DATE '2020-01-01' + step::INT",
        "['a', CASE WHEN range % 2 = 0 THEN 'b' ELSE 'B' END, 'c'][step + 1] COLLATE NOCASE",
    ],
)
def test_categories_of_every_type_keep_the_promise(value):
    connection = database(
        f"SELECT {value} AS x, step = 1 AS y FROM (SELECT range, range % 3 AS step FROM range(90))"
    )
    result = mine(connection, missing=[-200])
    assert [(r["hits"], r["covered"]) for r in best_of(result, "true")] == [(30, 30)]
    assert_recounts(connection, rows_of(result), target_is_goal)


@pytest.mark.parametrize("binning", ["optimized", "quantile", "width"])
def test_infinities_give_valid_sql_and_json(binning, tmp_path):
    connection = database(
        """SELECT ['-inf', '1', '2', 'inf'][range % 4 + 1]::DOUBLE AS x, range % 4 = 3 AS y,
        CASE range % 4 WHEN 0 THEN x WHEN 3 THEN x ELSE range END AS z FROM range(200)"""
    )
    description = {"columns": {"x": {"role": "continuous"}}}
    rules = mine(connection, binning=binning, description=description, output=tmp_path / "a.json")
    ranges = agoal_sql.ranges(connection, quiet=True, output=tmp_path / "b.json")
    assert_recounts(connection, rows_of(rules) + rows_of(ranges), target_is_goal)
    for name in ("a.json", "b.json"):
        text = (tmp_path / name).read_text()
        assert json.loads(text, parse_constant=pytest.fail)
        assert "'nan'" not in text.lower()


@pytest.mark.parametrize(
    ("value", "others"), [("rare", "u"), ("payment declined by the bank", "a long note on case ")]
)
def test_one_telling_value_keeps_a_column_of_unique_texts(value, others):
    text = f"if(range < 8, '{value}', '{others}' || range)"
    connection = database(f"SELECT {text} AS t, range < 10 AS y FROM range(1000)")
    assert best_of(mine(connection), "true")[0]["premise"] == f"t = {value}"


def test_useless_columns_are_skipped_with_reasons():
    connection = database(
        """SELECT 7 AS constant, NULL::DOUBLE AS nothing, range AS customer_id,
        range::DOUBLE AS order_no, range + 0.5::DOUBLE AS price_index,
        'u' || range AS code, 'a long note about case ' || range AS remark, [range] AS nested,
        range * 37 % 1009 AS amount, range % 2 AS y FROM range(500)"""
    )
    reasons = mine(connection).skipped
    assert {name: reason.split(":")[0] for name, reason in reasons.items()} == {
        "constant": "the same value in every row",
        "nothing": "missing in every row",
        "customer_id": "an ID",
        "order_no": "an ID",
        "code": "an ID",
        "remark": "free text",
        "nested": "its type, BIGINT[], cannot be mined",
    }
    assert mine(connection, columns="customer_id").skipped == {}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT range AS a, 'x' AS y FROM range(50)", "only one value"),
        ("SELECT range AS a, NULL::INT AS y FROM range(50)", "missing in every row"),
        ("SELECT range AS a, 'x' AS y FROM range(0)", "is empty"),
        ("SELECT 1 AS a, 'x' || range AS y FROM range(50)", "different value in nearly every row"),
        (
            "SELECT 1 AS a, 'x' || range AS y FROM range(9000)",
            "different value in nearly every row",
        ),
        ("SELECT 1 AS a, range AS y FROM range(500)", "different value in nearly every row"),
        ("SELECT range % 2 AS y FROM range(50)", "column"),
    ],
)
@pytest.mark.parametrize("function", [agoal_sql.mine, agoal_sql.ranges])
def test_a_useless_target_names_its_cause(function, query, cause):
    with pytest.raises(InputError, match=cause):
        function(database(query), target="y")


def test_too_many_goals_are_refused():
    with pytest.raises(LimitError, match="1,200 values, and the limit is 1,000"):
        mine(database("SELECT range % 7 AS a, 'g' || range % 1200 AS y FROM range(9000)"))


def test_a_numeric_target_is_binned_and_announced():
    result = mine(PATIENTS, target="progression", max_length=1)
    sizes = {rule["goal"]: rule["goal_rows"] for rule in rows_of(result)}
    assert sorted(sizes.values()) == [147, 147, 148]
    assert any("goals are bins" in note and "progression < 100" in note for note in result.notes)
    assert (
        sizes["progression < 100"]
        == database(f"FROM '{PATIENTS}' WHERE progression < 100")
        .execute("SELECT count(*) FROM t")
        .fetchone()[0]
    )


def test_the_order_of_guesses_for_the_target():
    def target(source, **options):
        return rows_of(mine(source, **options))[0]["target"]

    columns = {"a": [0, 0, 1, 1] * 5, "Churn": [0, 1, 1, 1] * 5, "z": [0, 0, 0, 1] * 5}
    connection = database(columns)
    assert target(connection) == "Churn"
    assert target(connection, target="A") == "a"
    assert target(connection) == "a"
    assert target(connection, description={"columns": {"z": {"role": "target"}}}) == "z"
    assert target({"a": columns["a"], "z": columns["z"]}) == "z"
    with pytest.raises(InputError, match=r'`target`\. Candidates: "a"\.'):
        mine({"a": columns["a"], "z": list(range(20))})
    with pytest.raises(InputError, match='No column "chrun" in t. Did you mean "Churn"?'):
        mine(connection, target="chrun")


def test_quantile_and_width_bins():
    table = {"x": [value**2 for value in range(90)], "y": [0] * 30 + [1] * 30 + [2] * 30}
    options = {"min_correlation": 0, "min_frequency": 0}
    assert {r["premise"] for r in rows_of(mine(table, binning="quantile", **options))} == {
        "x < 900",
        "900 <= x < 3600",
        "x >= 3600",
    }
    halves = mine(table, binning="width", bins=2, **options)
    assert {rule["premise"] for rule in rows_of(halves)} == {"x < 3961", "x >= 3961"}


def test_declared_missing_values_are_in_no_interval():
    connection = database(
        """SELECT CASE WHEN range % 5 = 0 THEN -999 ELSE range END AS x,
        CASE range % 7 WHEN 0 THEN 'unknown' ELSE 'k' || range % 2 END AS k,
        range % 5 = 0 OR range < 60 AS y FROM range(300)"""
    )
    described = {"x": {"missing": [-999]}, "K": {"missing": ["unknown"]}}
    rules = rows_of(mine(connection, description={"columns": described}, min_correlation=0))
    counts = {rule["premise"]: rule["covered"] for rule in rules}
    assert (counts["x is missing"], counts["x < 61"], counts["k is missing"]) == (60, 48, 43)
    assert_recounts(connection, rules, target_is_goal)


def test_labels_that_differ_only_in_case_get_a_warning(capsys):
    mine({"a": ["Yes", "yes", "no"] * 9, "y": [1, 1, 0] * 9})
    assert (
        'differ only in letter case or padding, and they count as different values: "Yes", "yes"'
        in (capsys.readouterr().err)
    )


def test_a_column_whose_variety_the_sample_misses_is_still_continuous():
    connection = database(
        f"""SELECT CASE WHEN range % 20000 = 0 THEN range + 1 ELSE 0 END AS x,
        x > 0 OR {uniform(1)} < 0.3 AS y FROM range(2100000)"""
    )
    assert [(r["premise"], r["covered"]) for r in best_of(mine(connection), "true")] == [
        ("x >= 1", 105)
    ]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("[columns.bmi]\ncut = [1]", r'columns\.bmi\.cut is unknown\. Did you mean "cuts"'),
        ("[columns.bmi]\ncuts = [3, 1]", r"columns\.bmi\.cuts must rise"),
        ("[columns.bmi]\ncuts = ['low']", r'columns\.bmi\.cuts has "low"'),
        ("[columns.bmi]\ncuts = [nan]", r"columns\.bmi\.cuts has"),
        ("[columns.bmi]\ncuts = 3", r"columns\.bmi\.cuts must be a list"),
        ("[columns.bmi]\nbins = 1", r"columns\.bmi\.bins must be"),
        ("[columns.bmi]\nrole = 'continous'", r'columns\.bmi\.role .* "continuous"'),
        ("[columns.bmi]\ncuts = [1]\nlabels = ['a']", r"columns\.bmi\.labels has 1 .* needs 2"),
        ("[columns.bmi]\nrole = 'categorical'\ncuts = [1]", r"columns\.bmi\.cuts does not fit"),
        ("[columns.bmii]\nbins = 2", r'columns\.bmii: .* Did you mean "bmi"'),
        ("[column.bmi]\nbins = 2", r'unknown key "column"'),
        ("[columns.bmi\n", r"not valid TOML.*line 1"),
    ],
)
def test_a_mistake_in_the_description_names_its_key(tmp_path, text, key):
    (tmp_path / "d.toml").write_text(text)
    with pytest.raises(InputError, match=key):
        mine(PATIENTS, target="sex", description=tmp_path / "d.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_description_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "d.toml"
    path.write_text(DESCRIPTION.read_text(), encoding=encoding, newline="\r\n")
    assert len(mine(PATIENTS, **PAPER | {"description": path})) == 13


@pytest.mark.parametrize("given", [{"description": DESCRIPTION}, {"target": "progression"}])
def test_a_written_description_reads_the_columns_in_the_same_way(tmp_path, given):
    path = tmp_path / "d.toml"
    agoal_sql.describe(PATIENTS, output=path, quiet=True, **given)
    assert tomllib.loads(path.read_text())["columns"]["sex"]["values"] == [1, 2]
    expected = comparable(mine(PATIENTS, max_length=2, **given))
    assert comparable(mine(PATIENTS, max_length=2, description=path)) == expected


def test_an_empty_column_is_not_taken_for_one_of_the_wrong_type(tmp_path):
    header, *lines = PATIENTS.read_text().splitlines()
    (tmp_path / "header.csv").write_text(f"{header}\n")
    with pytest.raises(InputError, match="has no rows"):
        mine(tmp_path / "header.csv", **PAPER)
    connection = database(f"SELECT * REPLACE (NULL::VARCHAR AS bp) FROM '{PATIENTS}'")
    assert len(mine(connection, **PAPER)) == 9
    assert connection.execute("SELECT count(*) FROM agoal_t_binned").fetchall() == [(len(lines),)]
    mine(PATIENTS, into=connection, **PAPER)
    recount = rows_of(agoal_sql.evaluate(connection, table="t"))
    assert {rule["covered"] for rule in recount if "bp" in rule["premise"]} == {0}
    assert len(agoal_sql.apply(connection, table="t")) == len(lines)


def test_describe_needs_no_target():
    described = rows_of(agoal_sql.describe(PATIENTS, quiet=True))
    assert [row["name"] for row in described if row["role"] != "continuous"] == ["sex"]
