"""The Python functions take what users have at hand, and refuse the rest plainly."""

import io
from pathlib import Path

import numpy as np
import pytest
from tables import PATIENTS, comparable, database

import agoal_sql

SMALL = {"target": "sex", "max_length": 1, "save": False}


@pytest.fixture(scope="module")
def db():
    connection = database(f"FROM '{PATIENTS}'")
    agoal_sql.mine(connection, target="sex", max_length=1)
    return connection


def test_numpy_scalars_are_numbers(db):
    def found(whole):
        description = {"columns": {"age": {"cuts": [whole(40), whole(60)]}}}
        options = {"threads": whole(1), "missing": whole(50), "description": description}
        return comparable(agoal_sql.mine(db, **SMALL, **options))

    assert found(np.int64) == found(int)


def test_what_describe_returns_is_a_description(db):
    described = agoal_sql.describe(db, target="sex")
    result = agoal_sql.mine(db, description=described, max_length=1, save=False)
    assert set(result.to_arrow()["target"].to_pylist()) == {"sex"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda db: agoal_sql.mine(db, columns=[]), "`columns` is empty"),
        (lambda db: agoal_sql.mine(db, table=5), "`table` must be a name"),
        (lambda db: agoal_sql.mine(db, description=5), "a path or a dict"),
        (lambda db: agoal_sql.mine(db, output=io.StringIO()), "must be a path"),
        (lambda db: agoal_sql.load(PATIENTS, db, table=5), "`table` must be a name"),
        (lambda db: agoal_sql.apply(db, view=Path("v")), "`view` must be a name"),
        (lambda db: agoal_sql.evaluate(db, run="1"), "must be a whole number"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_wrong_usage(db, call, message):
    with pytest.raises(agoal_sql.UsageError, match=message):
        call(db)
