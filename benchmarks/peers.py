"""One peer on one job, from the DuckDB file to its rules. Runs in the peers' environment.

    python benchmarks/peers.py JOB.json PEER ANSWER.json

DuckDB does the binning for every peer, as that is quicker than pandas.
"""

import json
import sys
import time
from pathlib import Path

import duckdb


def binned(job):
    """Every column as the number of its item, and the items' names."""
    connection = duckdb.connect(job["db"], read_only=True)
    names, selected = [], []
    for column in [*job["columns"], job["target"]]:
        if column in job["cuts"]:
            position = " + ".join(f"({column} >= {cut})::INT" for cut in job["cuts"][column])
            labels = range(len(job["cuts"][column]) + 1)
        else:
            labels = [
                v
                for (v,) in connection.sql(f"SELECT DISTINCT {column} FROM t ORDER BY 1").fetchall()
            ]
            position = f"list_position({labels}, {column}) - 1"
        selected.append(f"({len(names)} + {position})::UTINYINT AS {column}")
        names += [f"{column}:{index}" for index in range(len(labels))]
    return connection.sql(f"SELECT {', '.join(selected)} FROM t").fetchnumpy(), names


def pyfim(job, algorithm):
    import fim
    import numpy as np

    started = time.perf_counter()
    columns, names = binned(job)
    goals = [item for item, name in enumerate(names) if name.startswith(f"{job['target']}:")]
    rules = getattr(fim, algorithm)(
        np.column_stack(list(columns.values())).tolist(),
        target="r",
        supp=100 * job["frequency"],
        conf=100 * job["confidence"],
        zmin=2,
        zmax=job["length"] + 1,
        report="ab",
        mode="o",
        appear={None: "a"} | dict.fromkeys(goals, "c"),
    )
    seconds = time.perf_counter() - started
    return seconds, [
        (names[goal], [names[i] for i in body], *counts) for goal, body, *counts in rules
    ]


def pysubgroup(job, algorithm):
    import pandas as pd
    import pysubgroup as ps

    started = time.perf_counter()
    columns, names = binned(job)
    frame, target, rules = pd.DataFrame(columns), job["target"], []
    least = job["frequency"] * len(frame)
    selectors = [ps.EqualitySelector(c, v) for c in job["columns"] for v in frame[c].unique()]
    for goal in frame[target].unique():
        task = ps.SubgroupDiscoveryTask(
            frame,
            ps.BinaryTarget(target, goal),
            selectors,
            ps.StandardQF(0),
            result_set_size=10**6,
            depth=job["length"],
            min_quality=job["confidence"] - (frame[target] == goal).mean() - 1e-9,
            constraints=[ps.MinSupportConstraint(least)],
        )
        search = ps.Apriori() if algorithm == "apriori" else ps.DFS(ps.BitSetRepresentation)
        for _, group, counts in search.execute(task).results:
            hits, covered = int(counts.positives_count), int(counts.size_sg)
            body = [names[selector.attribute_value] for selector in group.selectors]
            if body and hits >= least:
                rules.append((names[goal], body, hits, covered))
    return time.perf_counter() - started, rules


def optbinning(job, _):
    from optbinning import OptimalBinning

    started = time.perf_counter()
    columns = duckdb.connect(job["db"], read_only=True).sql("SELECT x0, b0 FROM t").fetchnumpy()
    splits = (
        OptimalBinning(monotonic_trend="peak").fit(columns["x0"], columns["b0"].astype(int)).splits
    )
    return time.perf_counter() - started, splits.tolist()


def lightgbm(job, _):
    """One tree of 9 leaves. Text arrives as categories, which is the quickest way in."""
    import lightgbm as lgb

    started = time.perf_counter()
    table = duckdb.connect(job["db"], read_only=True).sql("FROM t").to_arrow_table()
    frame = table.to_pandas(strings_to_categorical=True, self_destruct=True)
    goal = frame.pop("y")
    settings = {"objective": "binary", "num_leaves": 9, "verbose": -1}
    model = lgb.train(settings, lgb.Dataset(frame, goal), num_boost_round=1)
    return time.perf_counter() - started, model.dump_model()["tree_info"][0]["num_leaves"]


if __name__ == "__main__":
    job_file, peer, answer_file = sys.argv[1:]
    tool, _, algorithm = peer.partition(" ")
    peers = {each.__name__: each for each in (pyfim, pysubgroup, optbinning, lightgbm)}
    seconds, answer = peers[tool](json.loads(Path(job_file).read_text()), algorithm)
    Path(answer_file).write_text(json.dumps({"seconds": seconds, "answer": answer}))
