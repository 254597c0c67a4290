"""The runs that are timed. Each makes its table when it is first needed."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from harness import (
    DATA,
    DEMO,
    ROOT,
    fukuda,
    generated,
    many_goals,
    shifted_normals,
    six_that_matter,
    target_flags,
    wide,
)

PUBLIC_DATA = ROOT.parent / "shared" / "data"
B_CUTS = {f"x{i}": [-0.3, 0.6] for i in range(20)}


class Workload(NamedTuple):
    title: str
    command: str
    source: Callable[[], Path]
    flags: tuple[object, ...] = ()


def _with_b_description() -> Path:
    source = generated("b.duckdb", shifted_normals(1_000_000))
    entries = (f"[columns.{name}]\ncuts = {cuts}\n" for name, cuts in B_CUTS.items())
    (DATA / "b.toml").write_text("".join(entries))
    return source


def mushrooms(file: Path = PUBLIC_DATA / "mushrooms.csv") -> Path:
    rows = f"read_csv('{file}', all_varchar = true)"
    return generated("c.duckdb", f"SELECT * EXCLUDE (veil_type) FROM {rows}")


_COMPLETE = ("--search=complete", "--min-correlation=0", "--min-frequency=0.01")
WORKLOADS = {
    "A": Workload(
        "The diabetes data x 10,000, the paper's settings",
        "mine",
        lambda: generated("a.duckdb", f"SELECT p.* FROM range(10000), '{DEMO}/patients.csv' AS p"),
        ("--description", DEMO / "patients.toml", "--min-correlation=0.35", "--min-frequency=0.01"),
    ),
    "B": Workload(
        "1M distinct rows x 20, complete search to length 3",
        "mine",
        _with_b_description,
        ("--description", DATA / "b.toml", *_COMPLETE, "--max-length=3", "--min-confidence=0.6"),
    ),
    "C": Workload(
        "Mushroom, complete search to length 4",
        "mine",
        mushrooms,
        ("--target=type", *_COMPLETE, "--min-confidence=0.9"),
    ),
    "D": Workload(
        "5M rows, 8 numeric x 8 Boolean columns, 1,000 buckets",
        "ranges",
        lambda: generated("d.duckdb", fukuda(5_000_000)),
        tuple(target_flags(8)),
    ),
    "E": Workload(
        "No options, 10M rows x 20 numeric and 5 text columns",
        "mine",
        lambda: generated("e.duckdb", shifted_normals(10_000_000, texts=5)),
    ),
    "E6": Workload(
        "As E, but only six of the columns matter",
        "mine",
        lambda: generated("e6.duckdb", six_that_matter(10_000_000)),
    ),
    "F": Workload(
        "No options, 100M rows x 20 from Parquet, in 2GB",
        "mine",
        lambda: generated("f.parquet", shifted_normals(100_000_000, kind="FLOAT")),
        ("--memory-limit=2GB",),
    ),
    "ranges": Workload(
        "200 numeric x 200 Boolean columns, 100,000 rows",
        "ranges",
        lambda: generated("square.duckdb", fukuda(100_000, 200, 200)),
        tuple(target_flags(200)),
    ),
    "wide": Workload(
        "No options, 20,000 rows x 1,000 columns",
        "mine",
        lambda: generated("wide.duckdb", wide(20_000, 1_000)),
    ),
    "goals": Workload(
        "No options, 100 goals on 20,000 rows x 16",
        "mine",
        lambda: generated("goals.duckdb", many_goals(20_000, 100)),
    ),
    "spark": Workload(
        "No options on Spark in local mode, 10M rows x 12 from Parquet",
        "mine",
        lambda: generated("spark_10M.parquet", shifted_normals(10_000_000, 10, texts=2)),
        ("--engine=spark",),
    ),
    "telco": Workload(
        "No options, Telco's 7,043 customers from CSV",
        "mine",
        lambda: PUBLIC_DATA / "Telco-Customer-Churn.csv",
    ),
}
