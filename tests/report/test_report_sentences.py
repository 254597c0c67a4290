import re

import pytest
from report_tools import Page, page_of, table_of

import agoal_sql

# 40 of the 50 rows of plan a leave, and 10 of the 150 others.
PLANS = """CASE WHEN i < 50 THEN 'a' ELSE 'b' END AS plan,
    CASE WHEN i < 40 OR i >= 190 THEN 'yes' ELSE 'no' END AS churn"""


@pytest.fixture(scope="module")
def patients(tmp_path_factory):
    db = tmp_path_factory.mktemp("report") / "patients.duckdb"
    agoal_sql.demo(db)
    return db


def test_findings_use_the_description_and_the_counts_of_the_paper(patients):
    text = Page(agoal_sql.report(patients)).text
    assert "What goes with disease progression after one year?" in text
    assert "is high (239 or more) Of all 442 rows, 80 are high: 18%." in text
    assert (
        "Of the 26 rows with body mass index 33.7 or more, 20 are high: 77%, against 18% overall. "
        "Margin of error: 58% to 89%."
    ) in text
    assert "Of the 237 rows with body mass index under 26.1, 156 are low: 66%" in text
    assert "156 are medium: 35%. No rule was found for this goal" in text


def test_what_was_done_names_settings_and_skipped_columns(patients):
    text = Page(agoal_sql.report(patients)).text
    assert "--min-correlation 0.35 --min-frequency 0.01" in text
    assert '"sex": categorical in the description.' in text
    assert "Left out" not in text


def test_the_command_shows_the_latest_run_of_each_kind_or_one_run(patients, cli, tmp_path):
    every = {"rules", "ranges", "columns", "regions", "pairs"}

    def sections(*options):
        output = tmp_path / "page.html"
        assert cli("report", patients, "-o", output, *options).code == 0
        page = Page(output.read_text(encoding="utf-8"))
        return {attrs.get("id") for _, attrs in page.elements} & every

    assert sections() == every
    assert sections("--run", 1) == {"ranges", "columns"}
    assert sections("--run", 2) == {"regions", "pairs"}
    assert sections("--run", 3) == {"rules"}


def test_to_html_writes_what_it_returns(tmp_path):
    result = agoal_sql.mine(table_of(PLANS, 200), save=False, quiet=True)
    html = result.to_html(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == html
    assert "Of the 50 rows with plan = a, 40 have churn = yes: 80%, against 25%" in Page(html).text


def test_resolved_thresholds_are_shown():
    result = agoal_sql.mine(table_of(PLANS, 200), goal="yes", save=False, quiet=True)
    [floors], text = result.settings["thresholds"], Page(result.to_html()).text
    assert "Correlation above (auto)" in text
    assert f"churn = yes25%{floors['min_correlation']:g}{floors['min_frequency']:g}" in text


def test_a_negative_rule_counts_the_rows_without_the_goal():
    columns = "i < 100 AS flag, ['x', 'y', 'z'][CASE WHEN i < 100 THEN 1 ELSE i % 2 + 2 END] AS c"
    text = page_of("mine", table_of(columns, 400), target="c", goal="y", negative=True).text
    assert "c is not y Of all 400 rows, 250 do not have c = y: 62%." in text
    assert "100 rows with flag = true, 100 do not have c = y: 100%, against 62% overall." in text


def test_holdout_counts_are_those_of_the_result():
    result = agoal_sql.mine(table_of(PLANS, 200), goal="yes", holdout=0.3, save=False, quiet=True)
    [rule], page = result.to_arrow().to_pylist(), Page(result.to_html())
    assert f"held-out rows: {rule['holdout_hits']} of {rule['holdout_covered']}," in page.text
    assert "Did not hold up" not in page.text


def test_rules_from_noise_are_marked():
    columns = ", ".join(f"hash(i, {n}) % 3 = 0 AS c{n}" for n in range(12))
    table = table_of(f"{columns}, md5(i::TEXT) < '8' AS y", 300)
    page = page_of("mine", table, min_correlation=0, holdout=0.5)
    assert page.text.count("No significant rule stands out") == 2
    assert page.text.count("% overall. Could be chance") == len(page.with_class("ag-finding")) > 0
    assert "Did not hold up" in page.text


@pytest.mark.parametrize(
    ("column", "spec", "words"),
    [
        ("i", {"cuts": [50, 100]}, "x from 50 to 99"),
        ("i // 50", {"cuts": [1, 2]}, "x = 1"),
        ("i / 2", {"cuts": [25, 50]}, "x from 25 to under 50"),
        ("i", {"cuts": [50, 100], "labels": ["a", "b", "c"]}, "x = b (from 50 to 99)"),
        ("i", {"cuts": [50, 100], "full_name": "HDL level"}, "HDL level from 50 to 99"),
        ("CASE WHEN i // 50 <> 1 THEN i % 3 END", {}, "x missing"),
        ("CASE WHEN i // 50 = 1 THEN 'a and b' ELSE 'c' END", {}, 'x = "a and b"'),
        (
            "DATE '2020-01-01' + (i // 50)::INT",
            {"cuts": ["2020-01-02", "2020-01-03"]},
            "x from 2020-01-02 to before 2020-01-03",
        ),
    ],
)
def test_conditions_in_words(column, spec, words):
    table = table_of(f"{column} AS x, i // 50 = 1 AS y", 200)
    page = page_of("mine", table, target="y", description={"columns": {"x": spec}})
    assert f"Of the 50 rows with {words}, 50 have y = true: 100%" in page.text


def test_a_conclusion_and_a_given_condition_are_in_the_sentence():
    table = table_of("i % 100 AS x, i // 100 AS z, i % 100 >= 80 AS y", 400)
    text = page_of("ranges", table, columns="x", conclusion="y", given="z < 2").text
    assert "Of the 40 rows with x from 80 to 99 where z < 2, 40 meet y: 100%, against 20%" in text


def test_a_small_sure_range_is_the_answer_although_noise_has_more_hits():
    noise = ", ".join(f"hash(i, {n}) % 50 AS x{n}" for n in range(12))
    table = table_of(f"{noise}, (i < 30)::INT AS rare, i < 30 OR md5(i::TEXT) < '8' AS y", 8000)
    page = page_of("ranges", table, target="y", min_support=0.001)
    assert "Of the 30 rows with rare = 1, 30 have y = true: 100%" in page.text
    assert len(page.with_class("ag-finding")) == 1


def test_rules_and_ranges_may_have_different_targets():
    table = table_of(f"{PLANS}, i % 7 AS x, i % 7 > 4 AS late", 200)
    agoal_sql.mine(table, table="t", target="churn", quiet=True)
    agoal_sql.ranges(table, table="t", target="late", quiet=True)
    text = Page(agoal_sql.report(table)).text
    assert "What goes with churn and late?" in text
    assert "Best balance: 5 to 6 56 of 56, 100%" in text


def test_a_run_without_rules_says_so_and_has_no_empty_parts():
    page = page_of("mine", table_of(PLANS, 200), min_correlation=1)
    assert page.text.count("No rule was found") == 2
    assert not page.listings
    assert not page.with_class("scatter")


def test_a_query_leaves_out_rows_that_were_not_counted():
    table = table_of("i % 2 AS x, i AS n, CASE WHEN i % 5 > 0 THEN i % 2 = 0 END AS y", 200)
    page = page_of("mine", table, target="y", columns="x", where="n < 100")
    assert [len(table.execute(query).fetchall()) for query in page.queries] == [40, 40]


def test_the_notebook_shows_only_the_answer_and_keeps_its_styles_to_itself():
    html = agoal_sql.mine(table_of(PLANS, 200), save=False, quiet=True)._repr_html_()
    page = Page(html)
    assert "Of the 50 rows with plan = a, 40 have churn = yes: 80%" in page.text
    assert not {tag for tag, _ in page.elements} & {"script", "html", "body", "table"}
    assert not any("id" in attrs for _, attrs in page.elements)
    style = re.sub(r"/\*.*?\*/|@container[^{]*\{", "", re.split("</?style>", html)[1])
    selectors = [s.strip() for rule in re.findall(r"([^{}]+)\{", style) for s in rule.split(",")]
    assert selectors
    assert all(selector.startswith(".agoal") for selector in selectors)


def test_telco(public_data):
    result = agoal_sql.mine(public_data / "Telco-Customer-Churn.csv", quiet=True)
    text, first = Page(result.to_html()).text, result.best.to_arrow().to_pylist()[0]
    assert "Of all 7,043 rows, 1,869 have Churn = Yes: 27%." in text
    assert re.search(f"{first['covered']:,} rows with [^:]*, {first['hits']:,} have Churn", text)
