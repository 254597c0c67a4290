"""Times `load` of a clean CSV file against DuckDB's own `CREATE TABLE AS FROM read_csv(...)`.

    python benchmarks/load_csv.py --megabytes 1000 --memory-limit 500MB

Both write a new database file, each in a process of its own, whose peak memory is printed too.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb

from agoal_sql._api.load import load

DATA = Path(__file__).parent / "data"
ROWS_PER_MEGABYTE = 12_850
ROWS = """
SELECT
    i AS id,
    hash(i, 1) % 90 AS age,
    hash(i, 2) % 1000000 / 100 AS amount,
    hash(i, 3) % 1000000007 / 1000000007 AS score,
    ['red', 'green', 'blue', 'light grey'][1 + (hash(i, 4) % 4)::INTEGER] AS colour,
    DATE '2020-01-01' + (hash(i, 5) % 1000)::INTEGER AS day,
    ['yes', 'no'][1 + (hash(i, 6) % 2)::INTEGER] AS churn,
    'user ' || hash(i, 7) % 100000 AS name,
    hash(i, 8) % 1000 AS visits,
    hash(i, 9) % 1000 / 10 AS weight
FROM range($rows) AS numbers(i)
"""


def clean_file(megabytes: int) -> Path:
    path = DATA / f"clean_{megabytes}MB.csv"
    if not path.exists():
        DATA.mkdir(exist_ok=True)
        draft = path.with_suffix(".part")
        duckdb.execute("SET enable_progress_bar = false")
        duckdb.sql(ROWS, params={"rows": megabytes * ROWS_PER_MEGABYTE}).write_csv(str(draft))
        draft.rename(path)
    return path


def bare(file: Path, database: Path, memory_limit: str | None) -> None:
    config = {"memory_limit": memory_limit} if memory_limit else {}
    with duckdb.connect(database, config=config) as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute("CREATE TABLE clean AS FROM read_csv(?)", [str(file)])


def checked(file: Path, database: Path, memory_limit: str | None) -> None:
    load(file, database, memory_limit=memory_limit, quiet=True)


def measure(reader, file: Path, memory_limit: str | None) -> tuple[float, float]:
    """Seconds, and the process's peak memory in megabytes."""
    duckdb.execute("SELECT ?", [0])  # The first parameter imports pandas, which is not reading.
    with tempfile.TemporaryDirectory(dir=DATA) as folder:
        started = time.perf_counter()
        reader(file, Path(folder, "new.duckdb"), memory_limit)
        seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--memory-limit")
    arguments = parser.parse_args()
    file = in_new_process(clean_file, arguments.megabytes)
    print(f"{file.stat().st_size / 1e6:,.0f} MB, DuckDB {duckdb.__version__}")
    seconds = {}
    for label, reader in {"read_csv": bare, "load": checked}.items():
        seconds[label], peak = in_new_process(measure, reader, file, arguments.memory_limit)
        print(f"{label:<9}{seconds[label]:7.2f} s {peak:8,.0f} MB at most")
    print(f"load takes {seconds['load'] / seconds['read_csv']:.2f} times as long")


if __name__ == "__main__":
    main()
