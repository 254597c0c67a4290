"""scikit-learn estimators that predict with a short list of rules, which add up."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pyarrow as pa

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import (
        assert_all_finite,
        check_array,
        check_consistent_length,
        check_is_fitted,
        column_or_1d,
        validate_data,
    )
except ImportError as error:
    raise ImportError(
        "agoal_sql.sklearn needs scikit-learn 1.6 or later: pip install 'agoal-sql[sklearn]'"
    ) from error

from agoal_sql._api.mine import mine
from agoal_sql._columns.description import DescriptionSource
from agoal_sql._engine.dialect import dialect
from agoal_sql._errors import InputError
from agoal_sql._model.options import Search
from agoal_sql._model.scorecard import Scorecard
from agoal_sql._reading.features import feature_table, is_frame
from agoal_sql._results.result import Result
from agoal_sql._settings import Threshold
from agoal_sql._text import unused_name

__all__ = ["RuleClassifier", "RuleRegressor"]


class _RuleEstimator(BaseEstimator):  # type: ignore[misc]
    result_: Result

    def __str__(self) -> str:
        return str(self.result_ if hasattr(self, "result_") else repr(self))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _features(self, X: Any, *, reset: bool) -> pa.Table:
        if not is_frame(X):
            # NumPy would turn the numbers in a list that also has text into text.
            X = np.array(X, dtype=object) if isinstance(X, list) else X
            X = check_array(X, dtype=None, ensure_all_finite=False, estimator=self)
        validate_data(self, X, reset=reset, skip_check_array=True)
        table = feature_table(X)
        if not reset:
            return table.rename_columns(self._schema.names)
        self._schema: pa.Schema = table.schema
        return table

    def _outcomes(self, y: Any) -> Any:
        if y is None:
            name = type(self).__name__
            raise ValueError(f"{name} requires y to be passed, but the target y is None.")
        return column_or_1d(y, warn=True)

    def _mine(
        self, rows: pa.Table, y: Any, outcomes: Any, weights: Any, role: str, **options: Any
    ) -> None:
        """`role` is the keyword of `mine` that names the outcome."""
        given = getattr(y, "name", None)
        name = unused_name(given if given and isinstance(given, str) else "y", rows.column_names)
        rows = rows.append_column(name, pa.array(outcomes))
        options[role] = name
        if (weights != 1).any():
            options["weight"] = unused_name("sample_weight", rows.column_names)
            rows = rows.append_column(options["weight"], pa.array(weights))
        try:
            self.result_ = mine(rows, quiet=True, **self.get_params(), **options)
        except InputError as error:
            raise ValueError(f"Cannot fit {len(rows)} sample(s). {error}") from error

    def _scorecard(self, goal: str | None) -> Scorecard:
        card: Scorecard = self.result_._run.scorecard(goal)  # type: ignore[attr-defined]
        return card

    def _scores(self, rows: pa.Table, goal: str | None) -> Any:
        card = self._scorecard(goal)
        if not card.rules:  # `apply` would warn of this at every call.
            return np.full(len(rows), card.base if goal is None else 1 / (1 + np.exp(-card.base)))
        scored = self.result_.apply(rows, goal=goal, quiet=True, threads=self.threads).to_arrow()
        return np.array(scored[card.predicts], dtype=float)

    def _sql(self, table: str, goal: str | None) -> str:
        no_rows = self._schema.empty_table()
        return self.result_.apply(no_rows, table=table, goal=goal, quiet=True).to_sql()


class RuleClassifier(ClassifierMixin, _RuleEstimator):  # type: ignore[misc]
    """Predicts a class from rules such as `contract = monthly and tenure < 6`.

    The parameters are those of `agoal_sql.mine`. Once fitted, it prints as its rules, and
    `result_` is what `mine` returned.
    """

    def __init__(
        self,
        *,
        max_length: int = 4,
        search: Search = "goal",
        min_correlation: Threshold = "auto",
        min_frequency: Threshold = "auto",
        refine: bool | None = None,
        description: DescriptionSource | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> None:
        self.max_length = max_length
        self.search = search
        self.min_correlation = min_correlation
        self.min_frequency = min_frequency
        self.refine = refine
        self.description = description
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """A weight is a whole number: how many rows this one stands for."""
        rows, labels = self._features(X, reset=True), self._outcomes(y)
        assert_all_finite(labels, input_name="y")
        check_classification_targets(labels)
        weights = _whole_weights(sample_weight, rows, labels)
        self.classes_, class_ids = np.unique(labels, return_inverse=True)
        totals = np.bincount(class_ids, weights)
        if np.count_nonzero(totals) < 2:
            raise ValueError("y has only one class, so there is nothing to tell apart.")
        names = [str(label) for label in self.classes_]
        mined = [int(np.argmin(totals))] if len(names) == 2 else np.flatnonzero(totals).tolist()
        # For each class, its goal if it has a scorecard of its own.
        self._goals = [name if index in mined else None for index, name in enumerate(names)]
        goals = [names[index] for index in mined]
        self._mine(rows, y, np.array(names)[class_ids], weights, "target", goal=goals)
        return self

    def predict_proba(self, X: Any) -> Any:
        """A column for each of `classes_`. Each row sums to 1."""
        check_is_fitted(self, "result_")
        rows = self._features(X, reset=False)
        scores = np.zeros((len(rows), len(self._goals)))
        for index, goal in enumerate(self._goals):
            if goal is not None:
                scores[:, index] = self._scores(rows, goal)
        if len(self._goals) == 2:
            scores[:, self._goals.index(None)] = 1 - scores.sum(axis=1)
        scores[scores.sum(axis=1) == 0] = 1  # Every class's probability was rounded to 0.
        return scores / scores.sum(axis=1, keepdims=True)

    def predict(self, X: Any) -> Any:
        """The likeliest class of each row."""
        likeliest = self.predict_proba(X).argmax(axis=1)
        return self.classes_[likeliest]

    def to_sql(self, table: str = "data") -> str:
        """DuckDB SQL for the table's rows with the rarer class's `probability`.

        With more than two classes, each gets a column `probability_CLASS`.
        """
        check_is_fitted(self, "result_")
        if len(self._goals) == 2:
            return self._sql(table, next(goal for goal in self._goals if goal is not None))
        rules = self.result_.best.to_arrow().to_pylist()
        query = dialect().render(
            "sources/class_probabilities",
            table=table,
            names=[f"probability_{label}" for label in self.classes_],
            scorecards=[None if goal is None else self._scorecard(goal) for goal in self._goals],
            predicates={rule["rule_id"]: rule["predicate"] for rule in rules},
            alias=unused_name("agoal_scores", self._schema.names),
        )
        return query + ";\n"


class RuleRegressor(RegressorMixin, _RuleEstimator):  # type: ignore[misc]
    """Predicts an amount as a base value plus the effect of each rule that a row meets.

    The parameters are those of `agoal_sql.mine`. Once fitted, it prints as its rules, and
    `result_` is what `mine` returned.
    """

    def __init__(
        self,
        *,
        max_length: int = 4,
        description: DescriptionSource | None = None,
        seed: int = 0,
        threads: int | None = None,
    ) -> None:
        self.max_length = max_length
        self.description = description
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """A weight is a whole number: how many rows this one stands for."""
        rows = self._features(X, reset=True)
        amounts = check_array(self._outcomes(y), ensure_2d=False, dtype=float, input_name="y")
        self._mine(rows, y, amounts, _whole_weights(sample_weight, rows, amounts), "mean")
        return self

    def predict(self, X: Any) -> Any:
        """The predicted mean of each row."""
        check_is_fitted(self, "result_")
        return self._scores(self._features(X, reset=False), None)

    def to_sql(self, table: str = "data") -> str:
        """DuckDB SQL for the table's rows with their `predicted_mean`."""
        check_is_fitted(self, "result_")
        return self._sql(table, None)


def _whole_weights(sample_weight: Any, rows: pa.Table, y: Sequence[Any]) -> Any:
    weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, dtype=float)
    check_consistent_length(rows, y, weights)
    is_whole = np.isfinite(weights) & (weights >= 0) & (weights == np.round(weights))
    if weights.ndim != 1 or not is_whole.all():
        raise ValueError(
            "sample_weight must be one whole number for each row, as rules are tested on counts "
            "of rows. Round the weights."
        )
    if not weights.any():
        raise ValueError("sample_weight is zero for every row. Give some a weight above zero.")
    return weights.astype(np.int64)
