"""agoal-sql beside its peers. Each side is a whole process, from a DuckDB file to its answer.

python benchmarks/compare.py [WORKLOAD ...] [--mushrooms FILE.csv] [--no-peers]
"""

import argparse
import json
import shutil
import sys
import tomllib
from pathlib import Path

from harness import (
    AGOAL,
    DATA,
    DEMO,
    ROOT,
    Cost,
    announce,
    median,
    run,
    run_sql,
    verdict,
)
from workloads import B_CUTS, PUBLIC_DATA, WORKLOADS, mushrooms

PEER_PYTHON = ROOT / ".venv-peers" / "bin" / "python"
PYFIM = ["pyfim apriori", "pyfim eclat", "pyfim fpgrowth"]
PYSUBGROUP = ["pysubgroup dfs", "pysubgroup apriori"]
WORK = DATA / "work.duckdb"
IN_PROCESS = """
import json, sys, time, agoal_sql
mine, times = agoal_sql.mine, []
for _ in range(5):
    started = time.perf_counter()
    mine(sys.argv[1], save=False, quiet=True, **json.loads(sys.argv[2])).to_arrow()
    times.append(time.perf_counter() - started)
json.dump(times, open(sys.argv[3], "w"))
"""


def show(name: str, cost: object, remark: str = "") -> None:
    print(f"  {name:<26}{cost}  {remark}", flush=True)


def ours(name: str) -> tuple[Cost, Path]:
    """The median of three runs. Each saves into a fresh copy, so it also makes the store."""
    title, command, source, flags = WORKLOADS[name]
    print(f"{name}. {title}")
    costs = []
    for _ in range(3):
        shutil.copy(source(), WORK)
        run("sync")
        costs.append(run(*AGOAL, command, WORK, "--quiet", *flags))
    show("agoal-sql", median(costs))
    return median(costs), source()


def query(sql: str) -> list:
    run_sql(f"COPY ({sql}) TO '{DATA}/rows.json' (ARRAY true)", db=WORK, read_only=True)
    return [list(row.values()) for row in json.loads((DATA / "rows.json").read_text())]


def our_rules(job: dict, goals: list[str]) -> set:
    """Items are named column:position, as the peers' are."""
    rows = query("""
        SELECT goal, list(attribute || ':' || regexp_extract(code, '\\d+$')[-digits:]),
            hits, covered
        FROM agoal_rules JOIN agoal_conditions USING (run_id, rule_id),
            (SELECT CASE WHEN attribute SIMILAR TO 's\\d' THEN 1 ELSE 9 END AS digits)
        GROUP BY rule_id, goal, hits, covered""")
    return rule_set((f"{job['target']}:{goals.index(goal)}", *rest) for goal, *rest in rows)


def rule_set(rules) -> set:
    return {(goal, frozenset(body), int(hits), int(covered)) for goal, body, hits, covered in rules}


def peer(name: str, job: dict, patience: float = 3600) -> tuple[Cost, dict]:
    (DATA / "job.json").write_text(json.dumps(job))
    script = Path(__file__).with_name("peers.py")
    arguments = [script, DATA / "job.json", name, DATA / "answer.json"]
    cost = run(PEER_PYTHON, "-W", "ignore", *arguments, patience=patience)
    return cost, json.loads((DATA / "answer.json").read_text())


def race(cost: Cost, rules: set, job: dict, names: list[str], goal: float, *, same: bool) -> None:
    """An algorithm is stopped once it has taken twice as long as the best of its own tool."""
    best: dict[str, float] = {}
    for name in names:
        tool = name.split()[0]
        patience = 2 * best.get(tool, 1800)
        try:
            theirs, result = peer(name, job, patience)
        except (TimeoutError, MemoryError) as error:
            show(name, str(error) or f"stopped after {patience:.0f} s")
            continue
        found = rule_set(result["answer"])
        if not (rules == found if same else rules <= found):
            raise SystemExit(
                f"{name} disagrees: {len(rules - found)} and {len(found - rules)} rules"
            )
        show(name, theirs, f"{theirs.seconds / cost.seconds:5.1f}x, {len(rules):,} rules agree")
        best[tool] = min(best.get(tool, 1800), theirs.seconds)
    if names:
        ratio = min(best.values()) / cost.seconds
        print(f"  {ratio:.1f}x the fastest peer; target {goal}x: {verdict(ratio >= goal)}")


def workload_a(options) -> None:
    cost, db = ours("A")
    print(f"  {1.85 / cost.seconds:.1f}x the paper's 1.85 s: {verdict(cost.seconds < 1.85)}")
    described = tomllib.loads((DEMO / "patients.toml").read_text())["columns"]
    # The peers have no goal search. This is the smallest search of theirs that has all 13 rules.
    job = {"db": str(db), "target": "progression", "columns": list(described)[:-1], "length": 2}
    job |= {"cuts": {name: each["cuts"] for name, each in described.items() if "cuts" in each}}
    job |= {"frequency": 0.006, "confidence": 0.47}
    rules = our_rules(job, ["low", "medium", "high"])
    race(cost, rules, job, options.peers * (PYFIM + PYSUBGROUP), 10, same=False)


def workload_b(options) -> None:
    cost, db = ours("B")
    job = {"db": str(db), "target": "y", "columns": list(B_CUTS), "length": 3}
    job |= {"cuts": B_CUTS, "frequency": 0.01, "confidence": 0.6}
    peers = [*PYFIM, "pysubgroup dfs"]  # Its apriori needs over 24 GB here.
    race(cost, our_rules(job, ["0", "1"]), job, options.peers * peers, 8, same=True)


def workload_c(options) -> None:
    print("C. Mushroom, complete search to length 4, in process")
    if not options.mushrooms.exists():
        print(f"  Skipped: no {options.mushrooms}. Name UCI's mushroom data with --mushrooms.")
        return
    db = mushrooms(options.mushrooms)
    settings = {"target": "type", "search": "complete", "min_correlation": 0}
    settings |= {"min_frequency": 0.01, "min_confidence": 0.9}
    cost = run(sys.executable, "-c", IN_PROCESS, db, json.dumps(settings), DATA / "times.json")
    times = json.loads((DATA / "times.json").read_text())
    seconds = sorted(times)[2]
    show("agoal-sql", Cost(seconds, cost.megabytes), f"first call {times[0]:.2f} s")
    shutil.copy(db, WORK)
    run(
        *AGOAL,
        "mine",
        WORK,
        "--quiet",
        *(f"--{k.replace('_', '-')}={v}" for k, v in settings.items()),
    )
    columns = [name for (name,) in query("SELECT column_name FROM (DESCRIBE t)")[1:]]
    job = {"db": str(db), "target": "type", "columns": columns, "length": 4, "cuts": {}}
    job |= {"frequency": 0.01, "confidence": 0.9}
    results = {name: peer(name, job) for name in options.peers * PYFIM}
    rules = our_rules(job, ["e", "p"])
    for name, (_, result) in results.items():
        if rule_set(result["answer"]) != rules:
            raise SystemExit(f"{name} disagrees")
        show(name, f"{result['seconds']:7.2f} s", f"{len(rules):,} rules agree")
    if results:
        ratio = seconds / min(result["seconds"] for _, result in results.values())
        print(f"  {ratio:.1f}x the time of pyfim; target at most 5x: {verdict(ratio <= 5)}")


def workload_d(options) -> None:
    cost, db = ours("D")
    counts = ", ".join(f"count_if(b{j})" for j in range(8))
    sorts = [
        f"SELECT bucket, min(x{i}), max(x{i}), count(*), {counts} "
        f"FROM (SELECT *, ntile(1000) OVER (ORDER BY x{i}) AS bucket FROM t) GROUP BY bucket"
        for i in range(8)
    ]
    sort = median([run_sql(*sorts, db=db, read_only=True) for _ in range(3)])
    show("ntile, counts only", sort)
    [ends] = query(
        "SELECT low, high FROM agoal_ranges "
        "WHERE target = 'b0' AND attribute = 'x0' AND objective = 'gain'"
    )
    if options.peers:
        theirs, result = peer("optbinning", {"db": str(db)})
        if not all(any(abs(float(e) - s) < 3000 for s in result["answer"]) for e in ends):
            raise SystemExit(f"optbinning disagrees: {result['answer']} and {ends}")
        show("optbinning, 1 pair of 64", theirs, "its cuts include our range's ends")
    ratio = sort.seconds / cost.seconds
    print(f"  {ratio:.1f}x the sort; target 2x: {verdict(ratio >= 2)}")


def workload_e(options) -> None:
    cost, db = ours("E")
    every = "SELECT sum(COLUMNS('^[xy]')), sum(strlen(COLUMNS('^k'))) FROM t"
    scans = [run_sql(*[every] * count, db=db, read_only=True) for count in (1, 11)]
    warm = (scans[1].seconds - scans[0].seconds) / 10
    show(
        "a warm scan of every column", f"{warm:7.2f} s", f"ours is {cost.seconds / warm:.0f} scans"
    )
    if options.peers:
        theirs = median([peer("lightgbm", {"db": str(db)})[0] for _ in range(3)])
        show("LightGBM, one 9-leaf tree", theirs, f"{theirs.seconds / cost.seconds:5.1f}x")


def workload_f(options) -> None:
    print("F. 100M rows x 20 from Parquet")
    source = WORKLOADS["F"].source()
    limited = run(*AGOAL, "mine", source, "--quiet", "--memory-limit", "2GB", "-o", DATA / "1.csv")
    show("--memory-limit 2GB", limited)
    show("no limit", run(*AGOAL, "mine", source, "--quiet", "-o", DATA / "2.csv"))
    first, second = ((DATA / name).read_text() for name in ("1.csv", "2.csv"))
    met = first == second and limited.megabytes < 3e9 / 2**20
    print(f"  {first.count(chr(10)) - 1:,} rules; the same ones under 3 GB: {verdict(met)}")


COMPARISONS = {
    "A": workload_a,
    "B": workload_b,
    "C": workload_c,
    "D": workload_d,
    "E": workload_e,
    "F": workload_f,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(COMPARISONS), metavar="WORKLOAD")
    parser.add_argument("--mushrooms", type=Path, default=PUBLIC_DATA / "mushrooms.csv")
    parser.add_argument("--no-peers", dest="peers", action="store_false")
    arguments = parser.parse_args()
    announce()
    for letter in arguments.workloads:
        COMPARISONS[letter.upper()](arguments)
    WORK.unlink(missing_ok=True)
