import sys
import zipfile
from datetime import date

import pandas as pd
import pyreadstat
import pytest
from sas_file import write_sas7bdat
from source_tools import NAMES, QUICK, ROWS, as_csv, loaded, opened, rules

import agoal_sql

WRITERS = {
    "sav": pyreadstat.write_sav,
    "dta": pyreadstat.write_dta,
    "xpt": pyreadstat.write_xport,
}
PLANS = {1: "pro", 2: "plus", 3: "basic"}


def spss(folder, columns, **about):
    pyreadstat.write_sav(pd.DataFrame(columns), path := folder / "survey.sav", **about)
    return path


@pytest.mark.parametrize("suffix", WRITERS)
def test_it_gives_the_rules_of_its_csv(tmp_path, suffix):
    frame, about = pd.DataFrame(ROWS, columns=NAMES), {}
    if suffix != "xpt":  # It has no value labels.
        frame["plan"] = frame["plan"].map({label: code for code, label in PLANS.items()})
        about = {"variable_value_labels": {"plan": PLANS}}
    WRITERS[suffix](frame, path := tmp_path / f"customers.{suffix}", **about)
    assert rules(path) == rules(as_csv(tmp_path))


def test_a_sas_file_keeps_its_numbers_texts_and_dates(tmp_path):
    rows = [(30, 1.5, "Köln", 0), (None, -2.25, "", 23_435), (41, None, "Oslo", None)]
    path = tmp_path / "visits.sas7bdat"
    write_sas7bdat(path, ["age", "dose", "town", "day"], rows, formats={"day": "DATE"})
    assert pd.read_sas(path, encoding="utf-8")["age"].sum() == 71  # A second reader agrees.
    assert loaded(path)[1] == {
        "age": [30, None, 41],
        "dose": [1.5, -2.25, None],
        "town": ["Köln", None, "Oslo"],
        "day": [date(1960, 1, 1), date(2024, 2, 29), None],
    }


def test_declared_missing_values_are_missing_also_in_a_zip(tmp_path):
    path = spss(
        tmp_path,
        {"age": [30, 99, 41], "plan": [1, 2, 9], "town": ["Oslo", "", "Rome"]},
        variable_value_labels={"age": {99: "refused"}, "plan": PLANS | {9: "no answer"}},
        missing_ranges={"age": [99], "plan": [{"lo": 8, "hi": 9}]},
    )
    with zipfile.ZipFile(packed := tmp_path / "survey.zip", "w") as archive:
        archive.write(path, path.name)
    expected = {
        "age": [30, None, 41],
        "plan": ["pro", "plus", None],
        "town": ["Oslo", None, "Rome"],
    }
    assert loaded(path)[1] == loaded(packed)[1] == expected


def test_an_amount_with_a_labelled_code_stays_a_number(tmp_path, capsys):
    columns = {"age": [30, 99, 41], "score": [99, 1, 2]}
    path = spss(tmp_path, columns, variable_value_labels={"age": {99: "refused"}})
    assert loaded(path, quiet=True)[1] == columns
    assert "99 = refused" in capsys.readouterr().err
    assert loaded(path, missing=["refused"])[1] == columns | {"age": [30, None, 41]}
    assert loaded(path, types={"age": "text"})[1]["age"] == ["30", "refused", "41"]


def test_codes_stay_apart(tmp_path):
    labels = {"job": {1: "other", 2: "other", 3: "cook"}}
    path = spss(tmp_path, {"job": [1, 2, 3, 7]}, variable_value_labels=labels)
    assert loaded(path)[1]["job"] == ["other (1)", "other (2)", "cook", "7"]
    assert loaded(path, types={"job": "number"})[1]["job"] == [1, 2, 3, 7]


def test_variable_labels_are_full_names_unless_the_description_has_others(tmp_path):
    path = spss(
        tmp_path,
        {"plan": [1, 2, 3] * 4, "churn": ["yes", "no", "no"] * 4},
        column_labels=["Price plan", "Has left"],
        variable_value_labels={"plan": PLANS},
        variable_measure={"plan": "ordinal"},
    )
    description = {"columns": {"churn": {"full_name": "Gone"}}}
    with opened(path, description=description, refines=True) as job:
        plan, churn = (column.spec for column in job.scope.columns.all)
    assert (plan.values, plan.ordered, churn.full_name) == (("pro", "plus", "basic"), True, "Gone")
    assert "Price plan" in agoal_sql.mine(path, **QUICK).to_html()


def test_refusals_name_the_way_out(cli, tmp_path, monkeypatch):
    (path := tmp_path / "survey.sas7bdat").write_text("a,b\n1,2\n")
    assert "get a new copy" in cli("describe", path).err
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert "agoal-sql[statistics]" in cli("load", path, tmp_path / "new.duckdb").err
    assert list(tmp_path.iterdir()) == [path]
