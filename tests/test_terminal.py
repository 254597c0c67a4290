"""What a run looks like in the terminal."""

import gzip
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import agoal_sql
from agoal_sql._output.gains import roundest_between
from agoal_sql._output.phrase_table import PhraseRow, phrase_table_lines
from agoal_sql._output.wording import percent

ROWS = 1500
LONG_NAME = "the_answer_to_question_twelve_of_the_survey"


def mine(table, **options):
    return agoal_sql.mine(table, quiet=True, **{"max_length": 1, **options})


@pytest.fixture(scope="module")
def customers():
    """Each of five switches adds to the chance of leaving, and two add to the cost."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame({name: rng.choice(["on", "off"], ROWS) for name in "abcde"})
    is_on = table == "on"
    chance = 1 / (1 + np.exp(5 - 1.5 * is_on.sum(axis=1)))
    table["left"] = np.where(rng.random(ROWS) < chance, "yes", "no")
    table["cost"] = 100 + 50 * is_on.a + 20 * is_on.b + rng.integers(-9, 10, ROWS)
    return table


@pytest.fixture(scope="module")
def leaving(customers):
    return mine(customers, target="left", exclude="cost")


@pytest.fixture(scope="module")
def costs(customers):
    return mine(customers, mean="cost", exclude="left", holdout=0.2)


def test_the_rarer_goal_leads_and_the_common_one_is_brief(leaving):
    rare, common = str(leaving).split("left = no")
    assert "left = yes" in rare
    assert len(re.findall(r"^ +\d+  \w ", rare, re.MULTILINE)) == 5
    assert len(re.findall(r"^ +\d+  \w ", common, re.MULTILINE)) == 3
    assert "top=5 shows the whole short list" in common
    assert str(leaving).count("Auto:") == 1
    first = leaving.to_arrow().to_pylist()[0]
    assert re.search(rf"1  {first['premise']} .* x{first['odds_factor']:.1f}\n", rare)


def test_an_excerpt_is_whole_and_claims_no_total(leaving):
    text = str(leaving.best)
    assert text.count("5 rules in this excerpt.") == 2
    assert "left out" not in text


def test_the_quoted_threshold_flags_and_catches_what_is_said(leaving, customers):
    said = re.search(r"Flag (\S+) of rows \(probability >= (\S+)\), and catch (\S+)", str(leaving))
    scored = leaving.apply(customers, goal="yes", quiet=True).to_pandas()
    flagged, has_goal = scored.probability >= float(said[2]), scored.left == "yes"
    assert (said[1], said[3]) == (percent(flagged.mean()), percent(flagged[has_goal].mean()))
    others = [scored.probability >= cut for cut in scored.probability.unique()]
    lead = [each[has_goal].mean() - each.mean() for each in (flagged, *others)]
    assert lead[0] == max(lead)


@pytest.mark.parametrize(
    ("above", "at_most", "expected"),
    [(0.1, 0.347, "0.34"), (0.34, 0.347, "0.347"), (0.0001, 0.00052, "0.0005"), (-1, 0.0, "0.00")],
)
def test_a_threshold_has_only_the_digits_that_it_needs(above, at_most, expected):
    assert roundest_between(above, at_most) == expected


@pytest.mark.parametrize("goal", [None, "yes", "no"])
@pytest.mark.parametrize("leak", ["missing", "values", "number"])
def test_one_hint_names_a_column_that_decides_the_target(customers, leak, goal):
    rng, has_left = np.random.default_rng(1), (customers.left == "yes").to_numpy()
    reasons = rng.choice(["moved", "price", "service"], ROWS)
    column = {
        "missing": np.where(has_left, reasons, None),
        "values": np.where(has_left, reasons, rng.choice(["new", "loyal"], ROWS)),
        "number": has_left * 100 + rng.integers(0, 90, ROWS),
    }[leak]
    column[:4] = column[4:8]  # A few rows disagree.
    table = customers[["a", "left"]].assign(later=column)
    text = str(mine(table, target="left", **({"goal": goal} if goal else {})))
    assert re.findall(r'(".*") (?:alone decides|each decide)', text) == ['"later"']


def test_columns_that_only_help_get_no_hint(leaving):
    assert "decide" not in str(leaving)


def test_many_goals_fit_one_screen():
    table = pd.DataFrame({"x": [f"v{i % 40}" for i in range(800)]}).assign(y=lambda t: "g" + t.x)
    text = str(mine(table, target="y", refine=False))
    assert "40 of 40 goals have a significant rule" in text
    assert len(text.splitlines()) < 45


def test_ranges_of_many_goals_show_the_clearest():
    table = pd.DataFrame({"x": range(600), "y": [f"g{i % 20}" for i in range(600)]})
    table.loc[550:, "y"] = "z"
    text = str(agoal_sql.ranges(table, target="y", quiet=True))
    assert text.count("base rate") == 10
    assert "y = z" in text
    assert "11 more goals left out" in text


def test_a_run_of_the_first_release_is_recounted(tmp_path):
    packed = Path(__file__).with_name("store_format_1.duckdb.gz")
    (db := tmp_path / "old.duckdb").write_bytes(gzip.decompress(packed.read_bytes()))
    texts = [str(agoal_sql.evaluate(db, run=run, quiet=True)) for run in (1, 2)]
    assert any(re.search(r"bmi >= 33.7 +20 +26 +77%", text) for text in texts)
    assert "442 rows" in str(agoal_sql.apply(db, quiet=True))


def test_copies_are_skipped_in_one_sentence(customers):
    copies = {f"{name}{n}": customers[name] for name in "abc" for n in range(3)}
    text = str(mine(customers.assign(**copies), target="left", exclude="cost"))
    assert text.count("Skipped") == 1
    assert '"a0", "a1", "a2": selects the same rows as "a". Likewise "b0"' in " ".join(text.split())


@pytest.mark.parametrize("width", [80, 60, 40])
def test_no_condition_that_fits_the_screen_is_broken(width):
    phrases = ["x" * 30, "and 20 <= age < 30", "and city = 東京"]
    rows = [PhraseRow("1", phrases, ["1,234", "56%", "50-61"]), PhraseRow("2", [LONG_NAME * 3])]
    headings = ["id", "rule", "covered", "conf.", "95%"]
    lines = [line for line, _ in phrase_table_lines(headings, rows, width, ["95%"])]
    assert max(map(len, lines)) <= width
    assert all(any(phrase in line for line in lines) for phrase in [*phrases, "1,234"])
    assert LONG_NAME * 3 in "".join("".join(lines).split())
    assert ("50-61" in "".join(lines)) == (width > 40)


def test_rules_for_a_mean_show_the_base_that_their_effects_add_to(costs, customers):
    text = str(costs)
    base = float(re.search(r"start at ([\d.]+)", text)[1])
    effects = {int(n): float(e) for n, e in re.findall(r"(\d)  \w = .* ([+-][\d.]+) ", text)}
    scored = costs.apply(customers.head(20), quiet=True).to_pandas()
    by_hand = [base + sum(effects[number] for number in met) for met in scored.rule_ids]
    assert by_hand == pytest.approx(scored.predicted_mean.tolist(), abs=1)
    assert text.count("held out") == 1 + len(effects)


def test_an_unrelated_amount_has_no_effects(customers):
    text = str(mine(customers, mean="cost", columns="c,d,e"))
    assert text.count("No significant rule") == 2
    assert "To predict" not in text


def test_each_group_of_a_recount_has_its_own_base_rate(leaving, customers):
    for gains in (False, True):
        text = str(leaving.evaluate(customers, by="e", gains=gains, quiet=True))
        for value, group in customers.groupby("e"):
            rate = percent((group.left == "yes").mean())
            assert re.search(rf"^ +e = {value} .* {rate}$", text, re.MULTILINE)


def test_recounts_and_scores_say_which_rows_and_goal_they_are_of(leaving, customers):
    some = {"where": "e IS NOT NULL", "quiet": True}
    for gains in (False, True):
        text = str(leaving.evaluate(customers, gains=gains, **some))
        assert " where e IS NOT NULL: the " in text.splitlines()[0]
    opening = str(leaving.apply(customers, goal="yes", **some)).split("\n\n")[0]
    assert re.search(r'rows where e IS NOT NULL, .* for\s"yes"', opening)


def test_scored_rows_are_tallied_in_bands_and_keep_their_rule_ids(leaving, customers):
    scored = leaving.apply(customers, goal="yes", quiet=True)
    _, tally, rows, _ = str(scored).split("\n\n")
    counts = [int(line.split()[-2]) for line in tally.splitlines()[1:]]
    assert len(counts) <= 5
    assert sum(counts) == ROWS
    assert all(str(met) in rows for met in scored.to_arrow()["rule_ids"].to_pylist()[:10])
