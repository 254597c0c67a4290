"""How often a default run calls something significant when the outcome is unrelated to the rows.

python benchmarks/shuffled.py [--runs 200] [CHECK ...]

The rows are the diabetes data, with a category of 50 values and a timestamp added.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.csv
from harness import DEMO, announce, verdict

import agoal_sql


@cache
def patients() -> pa.Table:
    table, rng = pyarrow.csv.read_csv(DEMO / "patients.csv"), np.random.default_rng(0)
    clinics = [f"clinic {number}" for number in rng.integers(0, 50, len(table))]
    seen = np.datetime64("2020-01-01T00:00:00") + rng.integers(0, 10**8, len(table))
    return table.append_column("clinic", pa.array(clinics)).append_column("seen", pa.array(seen))


def shuffled(rng: np.random.Generator) -> np.ndarray:
    return rng.permutation(patients()["progression"].to_numpy())


def mostly_zeros(rng: np.random.Generator) -> np.ndarray:
    return rng.pareto(1.5, len(patients())) * (rng.random(len(patients())) < 0.3)


BY_MEAN = partial(agoal_sql.mine, mean="y")
# Each has a search, and draws the outcome for it.
CHECKS = {
    "mine": (partial(agoal_sql.mine, target="y"), shuffled),
    "ranges": (partial(agoal_sql.ranges, target="y"), shuffled),
    "normal": (BY_MEAN, lambda rng: rng.normal(size=len(patients()))),
    "log-normal": (BY_MEAN, lambda rng: rng.lognormal(0, 1.5, len(patients()))),
    "pareto": (BY_MEAN, mostly_zeros),
}


def least_p_values(check: str, seed: int) -> tuple[float, ...]:
    search, draw = CHECKS[check]
    outcome = pa.array(draw(np.random.default_rng(seed)))
    table = patients().drop_columns("progression").append_column("y", outcome)
    rows = search(table, quiet=True, threads=1).to_arrow()
    return tuple(min(rows[name].to_pylist(), default=1) for name in ("p_value", "p_adjusted"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", default=list(CHECKS), metavar="CHECK")
    parser.add_argument("--runs", type=int, default=200)
    options = parser.parse_args()
    announce()
    with ProcessPoolExecutor() as pool:
        for check in options.checks:
            least = list(pool.map(partial(least_p_values, check), range(options.runs)))
            plain, corrected = (np.array(least) <= 0.05).sum(axis=0)
            print(
                f"{check}: of {options.runs} runs, {plain} have a p_value <= 0.05 and {corrected} "
                f"a p_adjusted <= 0.05; at most 5%: {verdict(corrected <= 0.05 * options.runs)}",
                flush=True,
            )
