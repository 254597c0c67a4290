"""How often a default run calls something significant when the target has been shuffled.

python benchmarks/shuffled.py [--runs 200] [FILE.csv:TARGET ...]
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
from harness import DEMO, announce, verdict

import agoal_sql

SEARCHES = {
    "mine": agoal_sql.mine,
    "ranges": agoal_sql.ranges,
}


@cache
def read(file: str) -> pa.Table:
    connection = duckdb.connect()
    agoal_sql.load(file, connection, table="t", quiet=True)
    return connection.table("t").to_arrow_table()


def least_p_values(file: str, target: str, search: str, seed: int | None) -> tuple[float, float]:
    table = read(file)
    if seed is not None:
        shuffled = table[target].take(np.random.default_rng(seed).permutation(len(table)))
        table = table.set_column(table.column_names.index(target), target, shuffled)
    rows = SEARCHES[search](table, target=target, quiet=True, threads=1).to_arrow()
    return tuple(min(rows[name].to_pylist(), default=1) for name in ("p_value", "p_adjusted"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=[f"{DEMO}/patients.csv:progression"])
    parser.add_argument("--runs", type=int, default=200)
    options = parser.parse_args()
    announce()
    with ProcessPoolExecutor() as pool:
        for file, target in (each.rsplit(":", 1) for each in options.tables):
            for search in SEARCHES:
                trial = partial(least_p_values, file, target, search)
                real, *shuffled = pool.map(trial, [None, *range(options.runs)])
                plain, corrected = (np.array(shuffled) <= 0.05).sum(axis=0)
                print(
                    f"{search}, {Path(file).name}: of {options.runs} shuffled runs, {plain} "
                    f"have a p_value <= 0.05 and {corrected} a p_adjusted <= 0.05; target at most "
                    f"5%: {verdict(corrected <= 0.05 * options.runs)}. Unshuffled: {real[1]:.0e}"
                )
