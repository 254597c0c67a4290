"""Public files load without options, and agree with pandas once it is told their dialect."""

import pandas as pd
import pytest
from reading_tools import read

FILES = {
    "diabetes/patients.csv": (442, {}),
    "mushrooms.csv": (8_124, {}),
    "credit-g.csv": (1_000, {}),
    "bank.csv": (4_521, {"sep": ";"}),
    "adult.data": (32_561, {"header": None, "skipinitialspace": True}),
    "spambase.data": (4_601, {"header": None}),
    "processed.cleveland.csv": (303, {"header": None}),
    "Telco-Customer-Churn.csv": (7_043, {}),
    "SeoulBikeData.csv": (8_760, {"encoding": "latin-1"}),
    "AirQualityUCI.csv": (9_357, {"sep": ";", "decimal": ",", "usecols": range(15)}),
    "Raisin_Dataset.xlsx": (900, None),
}


@pytest.mark.parametrize("name", FILES)
def test_every_cell_agrees(public_data, name):
    rows, dialect = FILES[name]
    path = public_data / name
    if dialect is None:
        frame = pd.read_excel(path, engine="calamine")
    else:
        frame = pd.read_csv(path, na_values=["?", " "], **dialect)
    frame = frame.dropna(how="all")
    if "Date" in frame:
        frame["Date"] = pd.to_datetime(frame["Date"], dayfirst=True).dt.date
    frame = frame.astype(object).where(frame.notna(), None)
    table = read(path)
    assert len(table.rows) == rows
    assert table.rows == list(frame.itertuples(index=False, name=None))
    assert "Warning" not in table.said


def test_the_air_quality_gaps_can_be_declared(public_data):
    path = public_data / "AirQualityUCI.csv"
    fields = [line.split(";")[2] for line in path.read_text().splitlines()]
    gaps = fields.count("-200") + fields.count("-200,0")
    assert read(path, missing=[-200]).column("CO(GT)").count(None) == gaps > 0
