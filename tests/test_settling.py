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
    """For each look at all rows, how many cuts it was for."""
    sizes, count_windows = [], settling.count_windows

    def counting(engine, rows, probes):
        if probes and '"t"' in rows:
            sizes.append(len(probes))
        return count_windows(engine, rows, probes)

    monkeypatch.setattr(settling, "count_windows", counting)
    return sizes


@pytest.mark.parametrize(("low", "high"), [(20, 30), (23.47, 61.5)])
def test_cuts_are_settled_on_all_rows_and_rounded_as_far_as_they_allow(low, high):
    assert short_list(f"if(x >= {low} AND x < {high}, 0.6, 0.1)") == [f"{low} <= x < {high}"]


def test_one_look_confirms_a_cut_that_the_sample_had_right(scans):
    assert short_list("if(x >= 50, 0.6, 0.1)", columns="x") == ["x >= 50"]
    assert len(scans) == 1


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
