import pytest
from report_tools import page_of, table_of

from agoal_sql._report.axes import round_top
from agoal_sql._report.value_axis import value_ticks


def chart_of(column, goal, rows=1000):
    return page_of("ranges", table_of(f"{column} AS x, {goal} AS y", rows), columns="x")


def test_a_range_is_placed_by_its_rows_however_skewed_the_values():
    page = chart_of("exp(i / 20)", "i BETWEEN 600 AND 799")
    [shade] = page.with_class("shade")
    assert (shade["x"], shade["width"]) == ("60%", "20%")
    assert len(page.with_class("span")) == 3


def test_a_few_rows_beside_one_common_value_keep_their_own_bar():
    page = chart_of("(i >= 992)::INT", "i >= 992")
    assert [bars["d"] for bars in page.with_class("bars")] == ["M0 1000V1000H992V0H1000V1000"]


def test_infinities_are_labels_and_missing_values_are_counted():
    column = "CASE i % 10 WHEN 0 THEN '-inf'::DOUBLE WHEN 8 THEN NULL WHEN 9 THEN 'inf' ELSE 1 END"
    page = chart_of(column, "i % 10 = 0")
    assert "Best balance: -inf 100 of 100, 100%" in page.text
    assert "Not drawn: 100 rows without a value" in page.text
    assert not any("nan" in str(attrs).lower() for tag, attrs in page.elements if tag != "meta")


def test_a_range_that_does_not_exist_is_explained():
    assert "Widest: no range reaches 67%" in chart_of("i // 10", "i % 2 = 0").text


@pytest.mark.parametrize(
    ("lows", "highs", "family", "labels"),
    [
        (["0", "1.5"], ["0", "156229.80733"], "float", ["0", "156230"]),
        (["0.00412345", "0.00412377"], ["0.0041236", "inf"], "float", ["0.004123", "inf"]),
        (["1.00000011", "1.00000012"], ["1.00000011", "2"], "float", ["1.00000011", "2"]),
        (["9007199254740993", "1"], ["1", "2"], "integer", ["9007199254740993", "2"]),
        (
            ["2020-01-01 10:00:00", "2020-02-01 10:00:00"],
            ["2020-01-31 10:00:00", "infinity"],
            "moment",
            ["2020-01-01", "infinity"],
        ),
    ],
)
def test_axis_labels_are_short_but_tell_values_apart(lows, highs, family, labels):
    assert [tick.text for tick in value_ticks(lows, highs, [0, 0.99, 1], family)] == labels


@pytest.mark.parametrize(("highest", "top"), [(0, 1), (0.0012, 0.002), (0.41, 0.5), (0.61, 1)])
def test_a_rare_goal_gets_a_shorter_scale(highest, top):
    assert round_top(highest) == pytest.approx(top)
