"""What the benchmarks share: generated tables, and timing a whole process."""

import os
import platform
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "benchmarks" / "data"
DEMO = ROOT / "agoal_sql" / "demo_data"
AGOAL = [sys.executable, "-m", "agoal_sql"]
os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
os.environ.setdefault("PYSPARK_SUBMIT_ARGS", "--driver-memory 4g pyspark-shell")
# An installed package starts from its bytecode, so a checkout must too.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:7,.0f} MB"


def run(*command: object, patience: float = 3600) -> Cost:
    """Raises TimeoutError after `patience` seconds."""
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    alarm = threading.Timer(patience, process.kill)
    alarm.daemon = True
    alarm.start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    alarm.cancel()
    if status and seconds >= patience:
        raise TimeoutError
    if status == signal.SIGKILL:
        raise MemoryError(f"killed for lack of memory after {seconds:.0f} s")
    if status:
        raise SystemExit(f"Failed: {' '.join(map(str, command))[:300]}")
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def median(costs: list[Cost]) -> Cost:
    return sorted(costs)[len(costs) // 2]


def run_sql(*statements: str, db: Path | str = ":memory:", read_only: bool = False) -> Cost:
    """In a process of its own: a child's peak memory starts from its parent's."""
    script = (
        "import duckdb, sys\n"
        f"connection = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "connection.execute('SET enable_progress_bar = false')\n"
        "for path in sys.argv[2:]: connection.execute(open(path).read()).fetchall()"
    )
    paths = [DATA / f"statement_{number}.sql" for number in range(len(statements))]
    for path, statement in zip(paths, statements, strict=True):
        path.write_text(statement)
    return run(sys.executable, "-c", script, db, *paths)


def generated(name: str, query: str) -> Path:
    """A database with the table `t`, or a Parquet file. It is made once."""
    path = DATA / name
    if not path.exists():
        DATA.mkdir(exist_ok=True)
        draft = path.with_name(f"draft_{path.name}")
        draft.unlink(missing_ok=True)
        if path.suffix == ".parquet":
            run_sql(f"COPY ({query}) TO '{draft}'")
        else:
            run_sql(f"CREATE TABLE t AS {query}", db=draft)
        draft.rename(path)
    return path


def uniform(salt: int) -> str:
    return f"(((hash(hash(range, {salt})) >> 11) + 0.5::DOUBLE) / 9007199254740992)"


def normal(salt: int) -> str:
    return f"sqrt(-2 * ln({uniform(salt)})) * cos(2 * pi() * {uniform(salt + 1000)})"


def shifted_normals(rows: int, columns: int = 20, texts: int = 0, kind: str = "DOUBLE") -> str:
    """Each numeric column is 0.3 higher where y is 1. Each text column has ten values."""
    numbers = [f"({normal(i)} + 0.3 * y)::{kind} AS x{i}" for i in range(columns)]
    words = [f"'value ' || floor({uniform(100 + i)} * (10 - y))::INT AS k{i}" for i in range(texts)]
    goals = f"SELECT range, ({uniform(999)} < 0.5)::INT AS y FROM range({rows})"
    return f"SELECT {', '.join(numbers + words)}, y FROM ({goals})"


def six_that_matter(rows: int) -> str:
    """20 numbers and 5 texts. The odds of y follow four of the numbers and two of the texts."""
    numbers = [f"{normal(i)} AS x{i}" for i in range(20)]
    words = [f"'value ' || floor({uniform(100 + i)} * 10)::INT AS k{i}" for i in range(5)]
    log_odds = (
        "-2 + 0.5 * x0 + (x1 > 1)::INT + 1.5 * (x2 < 0 AND x3 > 0.5)::INT"
        " + 0.7 * (k0 IN ('value 1', 'value 2'))::INT - (k1 = 'value 3')::INT"
    )
    columns = f"SELECT range, {', '.join(numbers + words)} FROM range({rows})"
    y = f"({uniform(999)} < 1 / (1 + exp(-({log_odds}))))::INT"
    return f"SELECT * EXCLUDE (range), {y} AS y FROM ({columns})"


def fukuda(rows: int, numbers: int = 8, targets: int = 8) -> str:
    """Target j is likelier in the middle of column j."""
    columns = [f"{uniform(i)} * 1000000 AS x{i}" for i in range(numbers)]
    flags = [
        f"{uniform(500 + j)} < 0.3 + 0.3 * (x{j % numbers} BETWEEN 300000 AND 500000)::INT AS b{j}"
        for j in range(targets)
    ]
    return f"SELECT {', '.join(columns + flags)} FROM range({rows})"


def target_flags(count: int) -> list[str]:
    return [f"--target=b{j}" for j in range(count)]


def announce() -> None:
    from importlib.metadata import version

    python = platform.python_version()
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {python}, DuckDB {version('duckdb')}"
    )


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def wide(rows: int, columns: int) -> str:
    """Five of the columns are 0.5 higher where y is 1."""
    numbers = [
        f"{normal(i)} + {0.5 * (i % (columns // 5) == 0)} * y AS x{i}" for i in range(columns)
    ]
    goals = f"SELECT range, ({uniform(9999)} < 0.3)::INT AS y FROM range({rows})"
    return f"SELECT {', '.join(numbers)}, y FROM ({goals})"


def many_goals(rows: int, goals: int, columns: int = 16) -> str:
    """Each goal shifts each column by an amount of its own."""
    numbers = [
        f"{normal(i)} + 2 * {uniform(i).replace('range', 'goal')} AS x{i}" for i in range(columns)
    ]
    drawn = f"SELECT range, floor({uniform(999)} * {goals})::INT AS goal FROM range({rows})"
    return f"SELECT {', '.join(numbers)}, 'g' || goal AS y FROM ({drawn})"
