"""Columns that say nothing in the sample, recounted on all rows, against SQL."""

import numpy as np
import pytest
from tables import database, mine, uniform

from agoal_sql._search import mining

FAR_VALUES = "if(range % 99991 = 0, [-1e308, 1e308, 1 / 0, 0 / 0][range % 4 + 1], u)"


@pytest.fixture
def recount(monkeypatch):
    """A column's buckets as the search gets them, and the true counts of each by goal."""
    profiles, list_candidates = [], mining.list_candidates
    monkeypatch.setattr(
        mining, "list_candidates", lambda *a: profiles.append(a[1]) or list_candidates(*a)
    )

    def recounted(x):
        connection = database(
            f"SELECT {x} AS x, floor({uniform(2)} * 3)::INT AS y, 20 + range % 7 AS w "
            f"FROM (SELECT range, {uniform(1)} AS u FROM range(300000))"
        )
        mine(connection, target="y", weight="w", refine=False, save=False)
        [buckets] = profiles[0].continuous.values()
        query = "SELECT x::VARCHAR::DOUBLE, y, w FROM t WHERE NOT isnan(x::DOUBLE)"
        values, goals, weights = connection.sql(query).fetchnumpy().values()
        lows = [float(buckets.low(bucket)) for bucket in range(1, len(buckets))]
        counts = np.zeros((len(buckets), 3), dtype=np.int64)
        np.add.at(counts, (np.searchsorted(lows, values, side="right"), goals), weights)
        return buckets, counts

    return recounted


@pytest.mark.parametrize(
    "x", ["1 / u", "if(u < 0.5, 0, u - 0.5)", "(u * 80)::INT", "((u * 99)::INT / 10)::FLOAT"]
)
def test_uneven_columns_and_those_of_few_values_are_counted_exactly(recount, x):
    buckets, counts = recount(x)
    assert len(buckets) > 80
    assert (buckets.counts == counts).all()


@pytest.mark.parametrize(
    "x", ["u", FAR_VALUES, "if(range % 9 = 0, NULL, ln(u / (1 - u) + 0.01) * (u < 0.99)::INT)"]
)
def test_an_even_column_is_counted_to_within_a_bucket_of_the_sample(recount, x):
    buckets, counts = recount(x)
    assert len(buckets) > 150
    shifts = np.abs(np.cumsum(buckets.counts - counts, axis=0)) / counts.sum(axis=0)
    assert shifts.max() < 1.5 / 1000
    assert shifts[-1].max() < 0.2 / 1000
