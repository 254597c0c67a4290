"""Sums by value, by mask and by cell, against NumPy."""

from fractions import Fraction
from itertools import chain

import numpy as np
import pytest
from tables import database

from agoal_sql._columns.scope import Scope
from agoal_sql._columns.value_counts import count_values
from agoal_sql._counting import mask_counts
from agoal_sql._engine.connect import Resources, borrow
from agoal_sql._model.column import build_columns
from agoal_sql._refining.bucketed_sample import Scores, Term, bucketed
from agoal_sql._refining.features import Cuts
from agoal_sql._refining.premise_sums import PremiseSums
from agoal_sql._reporter import Reporter
from agoal_sql._shortlist.response import Floors, GoalResponse

ROWS = 600


@pytest.mark.parametrize("asked", [["hit", "(1 - hit)"], ["amount"]])
@pytest.mark.parametrize("test_count", [0, 3, 30, 31, 40])
def test_lists_are_counted_together(test_count, asked):
    rng = np.random.default_rng(test_count)
    x, held, weight, hit, amount = rng.integers([0, 0, 1, 0, -9], [45, 2, 5, 2, 9], (ROWS, 5)).T
    table = {"x": x, "held": held, "weight": weight, "hit": hit, "amount": amount}
    tests = [f"x > {cut}" for cut in range(test_count)]
    values = {"hit": hit, "amount": amount, "(1 - hit)": 1 - hit}
    lists = [mask_counts.TestList(tests, sql, is_amount=sql == "amount") for sql in asked * 9]
    with borrow(database(table), Reporter(), Resources()) as engine:
        counted = mask_counts.count_masks(engine, "t", lists)
    masks = 2 ** np.minimum(x, test_count) - 1
    entries = sorted(set(zip(held, masks, strict=True)))
    inside = np.array([(held == group) & (masks == mask) for group, mask in entries])
    for own, by_mask in zip(lists, counted, strict=True):
        assert list(zip(by_mask.groups, by_mask.masks, strict=True)) == entries
        assert (by_mask.rows == inside @ weight).all()
        assert (by_mask.sums == inside @ (weight * values[own.value])).all()


def test_a_premise_has_the_same_sums_by_subtraction(capsys):
    rng = np.random.default_rng(0)
    cells, goal, weight = rng.integers(0, 5, (ROWS, 3)), *rng.integers([0, 1], [2, 4], (ROWS, 2)).T
    table = {f"x{i}": [None if c == 4 else c for c in cells[:, i].tolist()] for i in range(3)}
    most = [Term(feature, (0, 1, 2, 4), 1, 1) for feature in range(3)]
    few = [Term(feature, (1,), 1, 1) for feature in range(3)]
    levels = [
        [()],
        [(most[0],), (few[1],)],
        [(most[0], most[2]), (most[0], few[1]), (few[0], few[1])],
        [tuple(most), (most[1], most[2]), (most[0], few[1], most[2])],
    ]
    model = Scores(-0.5, [(few[2],)], [1.25])
    expected = 1 / (1 + np.exp(0.5 - 1.25 * (cells[:, 2] == 1)))
    by_row = weight * np.array([goal * 0 + 1, goal, goal - expected, expected * (1 - expected)])
    in_cell = (cells[:, :, None] == np.arange(5)).reshape(ROWS, -1)
    response = GoalResponse.of("goal", 2, 1, Floors(*[Fraction(0)] * 3))

    connection = database(table | {"y": goal, "w": weight})
    with borrow(connection, Reporter(show_sql=True), Resources()) as engine:
        columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect)
        scope = Scope(engine, "t", columns, weight=columns.all[4])
        features = [Cuts(column, [1, 2, 3], is_fixed=True) for column in columns.all[:3]]
        rows = scope.with_goal(scope.rows(columns.all[:4]), "c3")
        with bucketed(engine, rows, features, "goal") as sample:
            sums = PremiseSums(sample, response, model)
            found = [own for level in levels for own in np.stack(sums.of(level), axis=1)]
    assert capsys.readouterr().err.count("AND NOT (") == 6
    for premise, own in zip(chain(*levels), found, strict=True):
        meets = np.all([np.isin(cells[:, t.feature], t.cells) for t in premise], axis=0)
        assert own == pytest.approx(by_row * meets @ in_cell, abs=1e-3)


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("goal_count", [2, 3])
def test_each_value_is_counted_by_goal(goal_count, weighted):
    rng = np.random.default_rng(goal_count)
    value, goal, weight = rng.integers([0, 0, 1], [5, goal_count, 4], (ROWS, 3)).T
    goal = np.where(value < 2, value, goal)  # Two values have one goal each.
    weight = weight if weighted else np.ones_like(weight)
    table = {"x": [None if v == 4 else f"v{v}" for v in value], "y": goal, "w": weight}
    with borrow(database(table), Reporter(), Resources()) as engine:
        columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect)
        x, y, w = columns.all
        scope = Scope(engine, "t", columns, weight=w)
        rows = scope.with_goal(scope.rows([x, y]), y.alias)
        counts = count_values(engine, rows, [x], goal_count, weighted=weighted)[x]
    expected = np.zeros((5, goal_count), dtype=int)
    np.add.at(expected, (value, goal), weight)
    assert counts.values == ["v0", "v1", "v2", "v3"]
    assert counts.weights.tolist() == expected[:4].tolist()
    assert counts.row_counts.tolist() == np.bincount(value)[:4].tolist()
    assert (counts.missing, counts.filled) == (expected[4].sum(), expected[:4].sum())
