"""The counting kernel and the optimizers, each beside the plain way to do its job."""

import time
from fractions import Fraction

import duckdb
import numpy as np
import pyarrow as pa
from harness import announce, shifted_normals, verdict

from agoal_sql._columns.scope import Scope
from agoal_sql._counting.counter import Counter
from agoal_sql._counting.encoding import encode
from agoal_sql._engine.connect import Resources, borrow
from agoal_sql._model.column import build_columns
from agoal_sql._model.conditions import bins_between
from agoal_sql._reporter import Reporter
from agoal_sql._stats import optimizers

ROWS, PREMISES = 1_000_000, 1_000


def best_time(function, *arguments, repeats=3):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = function(*arguments)
        times.append(time.perf_counter() - started)
    return min(times), result


def counting() -> None:
    print(f"{PREMISES:,} premises of length 3 on {ROWS:,} distinct rows")
    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    connection.execute(f"CREATE TABLE t AS {shifted_normals(ROWS)}")
    # As in a search: 50 prefixes, each with 20 later conditions.
    pairs = [(a, b) for a in range(15) for b in range(15, 39)][::7][:50]
    premises = np.array([(*pair, c) for pair in pairs for c in range(40, 60)], dtype=np.int32)
    with borrow(connection, Reporter(), Resources()) as engine:
        columns = build_columns("t", engine.columns("t"), {}, [], engine.dialect).all
        conditions = [each for column in columns[:-1] for each in bins_between(column, [-0.3, 0.6])]
        scope = Scope(engine, "t", columns)
        rows = scope.with_goal(scope.rows(columns), columns[-1].alias)
        masks, words = (
            encode(engine, rows, "goal", conditions, row_count=ROWS, weighted=False, form=form)
            for form in ("masks", "words")
        )
        counter = Counter(engine, words, len(conditions), 2)
        ours, counts = best_time(counter.count, premises, np.ones(PREMISES, dtype=np.int64))
        bits = (np.uint64(1) << premises.astype(np.uint64)).sum(axis=1)
        connection.register("premises", pa.table({"id": np.arange(PREMISES), "premise": bits}))
        join = f"""SELECT sum(weight), sum(weight * class_id) FROM {masks.table}, premises
            WHERE m0 & premise = premise GROUP BY id ORDER BY id"""
        plain, expected = best_time(lambda: connection.execute(join).fetchall())
    if counts[:, 0].tolist() != [list(row) for row in expected]:
        raise SystemExit("The two kernels disagree.")
    print(f"  row-mask join {plain:.2f} s, transposed words {ours:.3f} s")
    print(f"  {plain / ours:.0f}x; target 5x: {verdict(plain / ours >= 5)}")


def all_pairs(objective, depths, hits, limit):
    """The quadratic search at its quickest, in NumPy. Gives the objective's best value."""
    x, y = (np.concatenate([[0], np.cumsum(counts)]) for counts in (depths, hits))
    covered, met = x - x[:, None], y - y[:, None]
    if objective == "confidence":
        return (met / np.maximum(covered, 1))[covered >= limit].max()
    gain = met - float(limit) * covered
    return gain[covered > 0].max() if objective == "gain" else covered[gain >= 0].max()


def score(objective, span, limit):
    gain = span.hits - limit * span.covered
    scores = {"confidence": span.hits / span.covered, "support": span.covered, "gain": gain}
    return scores[objective]


def optimizing() -> None:
    print("Optimizers: microseconds per bucket")
    sizes = [100, 1_000, 10_000, 100_000, 1_000_000]
    print(f"  {'buckets':<18}" + "".join(f"{size:>11,}" for size in sizes) + "   against quadratic")
    rng = np.random.default_rng(0)
    cases = {}
    for size in sizes:
        depths = rng.integers(50, 150, size)
        cases[size] = depths, rng.binomial(depths, 0.4 + 0.15 * np.sin(np.linspace(0, 9, size)))

    def hull_alone(depths, hits, least):
        points = optimizers.Points(depths, hits[None])
        return optimizers.steepest_tangent(points.x.tolist(), points.y[0].tolist(), least)

    ample, confident = (lambda depths: int(depths.sum()) // 20), (lambda _: Fraction(1, 2))
    for name, optimize, limit in [
        ("confidence", optimizers.optimize_confidence, ample),
        ("  hull alone", hull_alone, ample),
        ("support", optimizers.optimize_support, confident),
        ("gain", optimizers.optimize_gain, confident),
    ]:
        timed = {n: best_time(optimize, *case, limit(case[0])) for n, case in cases.items()}
        per_bucket = [1e6 * timed[size][0] / size for size in sizes]
        cells = "".join(f"{each:>11.3f}" for each in per_bucket)
        if optimize is hull_alone:  # The worst case, where no point could be dropped first.
            print(f"  {name:<18}{cells}")
            continue
        threshold = limit(cases[1_000][0])
        slow, expected = best_time(all_pairs, name, *cases[1_000], threshold)
        if score(name, timed[1_000][1], threshold) != expected:
            raise SystemExit(f"{name} disagrees with the quadratic search.")
        ratio = slow / timed[1_000][0]
        met = ratio >= 10 and per_bucket[-1] <= 3 * max(per_bucket[:3])
        print(f"  {name:<18}{cells}   {ratio:,.0f}x at 1,000: {verdict(met)}")


def fisher() -> None:
    from agoal_sql._stats.fisher import fisher_p

    rng = np.random.default_rng(0)
    covered = (10 ** rng.uniform(1, 8.5, 1_000_000)).astype(np.int64)
    hits = rng.binomial(covered, 0.3 + 0.3 / np.sqrt(covered))
    seconds, _ = best_time(fisher_p, hits, covered, 3 * 10**8, 10**9, repeats=1)
    print(f"Fisher's test, 1M rules near the base rate on 1,000M rows: {seconds:.2f} s")


if __name__ == "__main__":
    announce()
    counting()
    optimizing()
    fisher()
