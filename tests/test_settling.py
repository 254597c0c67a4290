"""Cuts that were found on a sample, and are settled on all rows."""

import pytest
from tables import mine, planted, premises, uniform

from agoal_sql._refining import settling

ROWS = 1_000_000


def short_list(chance, **options):
    connection = planted(f"{uniform(1)} * 100 AS x, {uniform(2)} * 100 AS z", chance, ROWS)
    return premises(mine(connection, goal=True, save=False, **options))


@pytest.fixture
def scans(monkeypatch):
    """For each look at all rows, how many of them lay in its windows."""
    sizes, count_windows = [], settling.count_windows

    def counting(engine, rows, probes):
        counted = count_windows(engine, rows, probes)
        if probes and '"t"' in rows:
            sizes.append(sum(cells.rows.sum() for cells in counted))
        return counted

    monkeypatch.setattr(settling, "count_windows", counting)
    return sizes


@pytest.mark.parametrize(("low", "high"), [(20, 30), (23.47, 61.5)])
def test_cuts_are_settled_on_all_rows_and_rounded_as_far_as_they_allow(low, high):
    assert short_list(f"if(x >= {low} AND x < {high}, 0.6, 0.1)") == [f"{low} <= x < {high}"]


def test_one_look_confirms_a_cut_that_the_sample_had_right(scans):
    assert short_list("if(x >= 50, 0.6, 0.1)", columns="x") == ["x >= 50"]
    assert len(scans) == 1


def test_only_the_rows_close_to_a_clear_step_are_looked_at(scans):
    assert short_list("if(x >= 50, 0.6, 0.1)", columns="x") == ["x >= 50"]
    assert 0 < sum(scans) < ROWS / 50


def test_a_step_is_found_outside_the_window_that_the_sample_aimed_at(monkeypatch):
    def aim_badly(cut, sampled, mean_weight):
        cut.window = settling.Window(49.9, 50.1)

    monkeypatch.setattr(settling.Cut, "aim", aim_badly)
    assert short_list("if(x >= 50.73, 0.6, 0.1)", columns="x") == ["x >= 50.73"]


def test_a_step_is_settled_on_top_of_a_steady_rise():
    assert "x >= 42.37" in short_list("0.05 + 0.003 * x + if(x >= 42.37, 0.3, 0)")


def test_stairs_that_the_sample_takes_for_a_rise_are_settled():
    steps = [21.3, 47.7, 73.1]
    found = short_list("0.1" + "".join(f" + if(x >= {step}, 0.025, 0)" for step in steps))
    cuts = sorted(float(premise.removeprefix("x >= ")) for premise in found)
    assert cuts == pytest.approx(steps, abs=0.75)


def test_a_strong_steady_rise_costs_no_scan(scans):
    assert len(short_list("0.05 + 0.009 * x")) > 4
    assert scans == []
