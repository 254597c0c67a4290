"""The time of `regions` against that of `ranges`, and its false alarms on shuffled targets.

python benchmarks/regions.py [pair] [screening] [shuffled] [--scale 1] [--runs 200]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import duckdb
import numpy as np
import pyarrow as pa
from harness import AGOAL, announce, generated, median, run, uniform, verdict

import agoal_sql

SHAPES = ("rectangle", "connected")


def band(rows: int, columns: int) -> str:
    """y is likelier where x0 and x1 are close. The other columns are idle."""
    numbers = ", ".join(f"100 * {uniform(i)} AS x{i}" for i in range(columns))
    rate = "0.1 + 0.4 * (abs(x0 - x1) < 12)::INT"
    return f"SELECT {numbers}, {uniform(999)} < {rate} AS y FROM range({rows})"


def compare(rows: int, columns: int, flags: list[str], most: int) -> None:
    db = generated(f"band_{rows}_{columns}.duckdb", band(rows, columns))
    commands = {"ranges": ["ranges"]}
    commands |= {shape: ["regions", "--shape", shape, *flags] for shape in SHAPES}
    # In turns, so that a busy spell of the machine slows all three.
    rounds = [
        {name: run(*AGOAL, *words, db, "--no-save", "--quiet") for name, words in commands.items()}
        for _ in range(3)
    ]
    costs = {name: median([each[name] for each in rounds]) for name in commands}
    print(f"  ranges     {costs['ranges']}")
    for shape in SHAPES:
        ratio = costs[shape].seconds / costs["ranges"].seconds
        target = f"target at most {most}x: {verdict(ratio <= most)}"
        print(f"  {shape:10} {costs[shape]}  {ratio:.1f}x ranges; {target}")


def pair(options) -> None:
    rows = int(10_000_000 * options.scale)
    print(f"One pair on {rows:,} rows")
    compare(rows, 2, ["--pair", "x0,x1"], most=2)


def screening(options) -> None:
    rows = int(1_000_000 * options.scale)
    print(f"All pairs of 20 columns on {rows:,} rows")
    compare(rows, 20, [], most=5)


@cache
def small_band() -> pa.Table:
    return duckdb.connect().sql(band(2_000, 12)).to_arrow_table()


def least_p_values(shape: str, seed: int | None) -> tuple[float, float]:
    table = small_band()
    if seed is not None:
        shuffled = table["y"].take(np.random.default_rng(seed).permutation(len(table)))
        table = table.drop_columns("y").append_column("y", shuffled)
    rows = agoal_sql.regions(table, shape=shape, quiet=True, threads=1).to_arrow()
    return tuple(min(rows[name].to_pylist(), default=1) for name in ("p_value", "p_adjusted"))


def shuffled(options) -> None:
    print(f"{options.runs} shuffled targets, on 2,000 rows of 12 columns")
    with ProcessPoolExecutor() as pool:
        for shape in SHAPES:
            real, *others = pool.map(partial(least_p_values, shape), [None, *range(options.runs)])
            plain, corrected = (np.array(others) <= 0.05).sum(axis=0)
            print(
                f"  {shape}: {plain} have a p_value <= 0.05 and {corrected} a p_adjusted <= 0.05; "
                f"target at most 5%: {verdict(corrected <= 0.05 * options.runs)}. "
                f"Unshuffled: {real[1]:.0e}"
            )


WORKLOADS = {"pair": pair, "screening": screening, "shuffled": shuffled}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS), metavar="WORKLOAD")
    parser.add_argument("--scale", type=float, default=1, help="Of the timed tables' rows.")
    parser.add_argument("--runs", type=int, default=200)
    arguments = parser.parse_args()
    announce()
    for workload in arguments.workloads:
        WORKLOADS[workload](arguments)
