import pickle
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimator

from agoal_sql.sklearn import RuleClassifier, RuleRegressor

X = pd.DataFrame(
    {"plan": ["basic", "plus", "pro", None] * 20, "y": [1.5, np.nan, 2.5, 3.5, 4.5] * 16},
    index=pd.Index(range(80, 0, -1), name="row"),
)
LEAVES = (X["plan"] == "basic").rename("leaves")
TIERS = X["plan"].map({"basic": 10, "plus": 2}).fillna(3).astype(int)
SPEND = 10.0 + 5 * LEAVES + np.arange(80) % 3 / 10


def quick_classifier():
    return RuleClassifier(max_length=1, refine=False, threads=1)


def by_sql(model):
    with duckdb.connect() as connection:
        connection.register("new rows", X)
        return connection.sql(model.to_sql("new rows")).df()


@pytest.mark.parametrize(
    "model",
    [quick_classifier(), RuleRegressor(max_length=1, threads=1)],
    ids=["classifier", "regressor"],
)
def test_it_passes_the_checks_of_scikit_learn(model):
    """No check is expected to fail."""
    outcomes = check_estimator(model, on_fail=None, on_skip=None)
    failed = [(o["check_name"], o["exception"]) for o in outcomes if o["status"] == "failed"]
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 45
    assert not failed, "\n".join(map(str, failed))


def test_two_classes_need_only_the_rules_of_the_rarer(capsys):
    model = pickle.loads(pickle.dumps(quick_classifier().fit(X, LEAVES)))
    assert model.predict(X).tolist() == LEAVES.tolist()
    assert set(model.result_.to_arrow()["goal"].to_pylist()) == {"True"}
    assert "plan = basic" in str(model)
    assert np.allclose(by_sql(model)["probability"], model.predict_proba(X)[:, 1])
    assert capsys.readouterr() == ("", "")


def test_several_classes_have_probabilities_that_sum_to_one():
    model = quick_classifier().fit(X.to_numpy(), TIERS)
    probabilities = model.predict_proba(X.to_numpy())
    assert np.allclose(probabilities.sum(axis=1), 1)
    assert model.classes_[probabilities.argmax(axis=1)].tolist() == TIERS.tolist()
    model.fit(X, TIERS)
    columns = ["probability_2", "probability_3", "probability_10"]
    assert np.allclose(by_sql(model)[columns], probabilities)


def test_an_amount_is_predicted_in_python_and_in_sql():
    model = RuleRegressor(max_length=1).fit(X, SPEND)
    assert np.allclose(model.predict(X), SPEND, atol=0.5)
    assert np.allclose(by_sql(model)["predicted_mean"], model.predict(X))


def test_a_weight_is_a_number_of_rows():
    weights = np.arange(80) % 3
    weighted = quick_classifier().fit(X, LEAVES, sample_weight=weights)
    rows = np.repeat(np.arange(80), weights)
    repeated = quick_classifier().fit(X.iloc[rows], LEAVES.iloc[rows])
    assert np.allclose(weighted.predict_proba(X), repeated.predict_proba(X))
    with pytest.raises(ValueError, match="whole number"):
        quick_classifier().fit(X, LEAVES, sample_weight=weights / 2)


@pytest.mark.parametrize(
    ("model", "y"),
    [(quick_classifier(), LEAVES), (RuleRegressor(max_length=1), SPEND)],
    ids=["classifier", "regressor"],
)
def test_a_grid_search_tunes_it_in_a_pipeline(model, y):
    blind = {"columns": {"plan": {"role": "ignore"}}}
    name = f"{type(model).__name__.lower()}__description"
    pipeline = make_pipeline(FunctionTransformer(), model)
    search = GridSearchCV(pipeline, {name: [blind, None]}, cv=2, error_score="raise").fit(X, y)
    assert search.best_params_ == {name: None}
    assert search.best_score_ > 0.95


def test_scikit_learn_is_needed_only_for_the_estimators():
    script = (
        "import sys; sys.modules['sklearn'] = None\n"
        "from agoal_sql import mine\n"
        "import agoal_sql.sklearn"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "pip install 'agoal-sql[sklearn]'" in done.stderr
