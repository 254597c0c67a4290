"""Reading an amount, its exact sums, and the test of a mean."""

import itertools
from decimal import Decimal
from fractions import Fraction

import duckdb
import numpy as np
import pytest
from scipy import stats

from agoal_sql._columns.amount import read_amount, sum_premises
from agoal_sql._columns.scope import Scope
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._errors import InputError, LimitError
from agoal_sql._model.column import build_columns
from agoal_sql._model.conditions import Range
from agoal_sql._model.premise import Conjunction
from agoal_sql._reporter import Reporter
from agoal_sql._stats.amounts import CappedMoments, amount_p, mean_interval


@pytest.fixture
def con():
    with duckdb.connect() as connection:
        yield connection


def scope_of(con, amount, rows=200):
    con.execute(f"CREATE TABLE t AS SELECT i, {amount} AS y, i % 4 AS w FROM range({rows}) r(i)")
    engine = DuckEngine(con, Reporter(silent=True))
    return Scope(
        engine, "t", build_columns("t", engine.columns("t"), {}, (), engine.dialect), is_table=True
    )


def read(scope):
    return read_amount(scope, scope.columns.find("y"), 0)


def moments_of(values):
    values = [int(value) for value in values]
    squares = sum(value**2 for value in values)
    return CappedMoments(len(values), sum(values), squares, min(values), max(values))


@pytest.mark.parametrize("weight", [None, "w"])
@pytest.mark.parametrize(
    "amount",
    [
        "(i % 7 - 3)::TINYINT",
        "9223372036854775807 - i * i",
        "(18446744073709551615 - i)::UBIGINT",
        "-(10::HUGEINT ** 30)::HUGEINT + i",
        "(i * 1.01 - 50)::DECIMAL(9, 2)",
        "(9999999999999999.99::DECIMAL(38, 2) - i * 0.07)::DECIMAL(18, 2)",
        "(i - 0.123456789012345678)::DECIMAL(38, 18)",
        "CASE WHEN i % 9 > 0 THEN (i * 0.1)::DOUBLE WHEN i > 90 THEN 'nan'::DOUBLE END",
    ],
)
def test_sums_are_exact(con, amount, weight):
    scope = scope_of(con, amount).weighted_by(weight)
    found = read(scope)
    premise = Conjunction((Range.from_text(scope.columns.find("i"), "20", "119"),))
    sums, _ = sum_premises(scope, found, [premise])

    rows = con.sql(
        f"SELECT i, y::VARCHAR, {weight or 1} FROM t WHERE y::VARCHAR != 'nan'"
    ).fetchall()
    expanded = [(i, Fraction(Decimal(y))) for i, y, copies in rows for _ in range(copies)]
    inside = [y for i, y in expanded if 20 <= i <= 119]
    assert (found.rows, found.total) == (len(expanded), sum(y for _, y in expanded))
    assert (sums.covered[0], sums.totals[0]) == (len(inside), sum(inside))
    mean = sum(inside) / len(inside)
    assert sums.squares[0] == pytest.approx(float(sum((y - mean) ** 2 for y in inside)))


@pytest.mark.parametrize(
    ("amount", "cause"),
    [
        ("'a' || i", "is text"),
        ("DATE '2024-01-01' + i::INTEGER", "is DATE"),
        ("7.5", r"constant in these rows \(7.5\)"),
        ("0::DOUBLE", "constant"),
        ("NULL::DOUBLE", "missing in every row"),
        ("CASE i WHEN 3 THEN '-inf'::DOUBLE ELSE i END", "infinite"),
        ("CASE WHEN i < 2 THEN 1.7e308 ELSE i END", r"size of 1.7e\+308"),
    ],
)
def test_an_amount_without_a_usable_mean_is_refused(con, amount, cause):
    with pytest.raises((InputError, LimitError), match=cause):
        read(scope_of(con, amount))


def test_the_weight_is_no_amount(con):
    with pytest.raises(InputError, match="both the amount and the weight"):
        read(scope_of(con, "i").weighted_by("y"))


def test_the_holdout_is_summed_apart(con):
    scope = scope_of(con, "nullif(i, 5)").holding_out(Fraction(1, 4), 1)
    found = read(scope)
    query = f"SELECT count(y), avg(y) FROM t GROUP BY {scope.holdout_filter} ORDER BY 1"
    assert con.sql(query).fetchall() == [
        (found.holdout_rows, pytest.approx(found.holdout_mean)),
        (found.rows, pytest.approx(found.mean)),
    ]
    assert scope.engine.reporter.notes == ['Left out 1 row where "y" is missing.']


def test_one_huge_value_is_capped_and_named(con):
    scope = scope_of(con, "CASE i WHEN 7 THEN 1e25 ELSE i % 10 + 0.25 END")
    found = read(scope)
    assert found.moments.high / found.forms.capped_scale + found.forms.centre == 9.25
    assert "1e+25, holds most of its variance" in scope.engine.reporter.notes[0]


def test_caps_keep_the_spread_of_an_amount_that_is_nearly_always_zero(con):
    found = read(scope_of(con, "CASE WHEN i % 10000 = 0 THEN i // 10000 ELSE 0 END", 200_001))
    assert found.moments.high / found.forms.capped_scale == 18


@pytest.mark.parametrize("seed", range(6))
def test_the_p_value_is_never_below_the_chance_over_all_subsets(seed):
    random = np.random.default_rng(seed)
    values = (random.pareto(1, 14) * 5).astype(int) * (random.random(14) < 0.3 + seed / 8)
    for size in range(1, 14):
        sums = np.sort([sum(subset) for subset in itertools.combinations(values.tolist(), size)])
        at_least = 1 - np.searchsorted(sums, sums) / len(sums)
        at_most = np.searchsorted(sums, sums, side="right") / len(sums)
        assert (amount_p(sums, size, moments_of(values), high=True) >= at_least - 1e-12).all()
        assert (amount_p(sums, size, moments_of(values), high=False) >= at_most - 1e-12).all()


@pytest.mark.parametrize("covered", [100, 2_000, 5_000, 9_000])
@pytest.mark.parametrize("ones", [50, 5_000])
def test_the_p_value_is_near_the_exact_one_for_zeros_and_ones(covered, ones):
    hits = np.arange(min(covered, ones) + 1)
    exact = stats.hypergeom.sf(hits - 1, 10_000, ones, covered)
    bound = amount_p(hits, covered, CappedMoments(10_000, ones, ones, 0, 1), high=True)
    assert (bound >= exact * (1 - 1e-9)).all()
    assert (bound[exact < 1e-12] < 1e-7).all()


def test_the_interval_is_students():
    counts = np.array([2, 3, 7, 8, 30, 10**6])
    low, high = mean_interval(counts, 5.0 * counts, 4.0 * (counts - 1))
    margin = stats.t.ppf(0.975, counts - 1) * 2 / np.sqrt(counts)
    assert high - 5 == pytest.approx(margin, rel=1e-4)
    assert 5 - low == pytest.approx(margin, rel=1e-4)
    assert np.isnan(mean_interval([0, 1], [0, 3], [0, 0])).all()
