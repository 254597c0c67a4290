"""Tables that several tests use."""

from pathlib import Path

import duckdb
import pyarrow as pa

import agoal_sql

DEMO_DATA = Path(agoal_sql.__file__).parent / "demo_data"
PATIENTS, DESCRIPTION = DEMO_DATA / "patients.csv", DEMO_DATA / "patients.toml"
PAPER = {"description": DESCRIPTION, "min_correlation": 0.35, "min_frequency": 0.01}

# Billig's Table 2: hits, covered, then f_goal, f_all, confidence, correlation and quality.
TABLE_2 = {
    ("low", "BMI0"): (156, 237, 0.757, 0.353, 0.658, 0.36, 2.128),
    ("low", "S50"): (69, 91, 0.335, 0.156, 0.758, 0.547, 1.797),
    ("low", "BMI0, S50"): (60, 72, 0.291, 0.136, 0.833, 0.688, 1.948),
    ("high", "BMI2"): (20, 26, 0.25, 0.045, 0.769, 0.718, 1.783),
    ("high", "BP2"): (39, 80, 0.488, 0.088, 0.488, 0.374, 1.437),
    ("high", "S42"): (11, 19, 0.138, 0.025, 0.579, 0.486, 1.227),
    ("high", "S62"): (34, 72, 0.425, 0.077, 0.472, 0.356, 1.33),
    ("high", "BMI2, BP2"): (14, 14, 0.175, 0.032, 1, 1, 2.207),
    ("high", "BMI2, S42"): (3, 3, 0.038, 0.007, 1, 1, 2.044),
    ("high", "BMI2, S62"): (8, 10, 0.1, 0.018, 0.8, 0.756, 1.674),
    ("high", "BP2, S42"): (4, 7, 0.05, 0.009, 0.571, 0.477, 1.107),
    ("high", "BP2, S62"): (16, 25, 0.2, 0.036, 0.64, 0.56, 1.437),
    ("high", "S42, S62"): (7, 10, 0.088, 0.016, 0.7, 0.634, 1.437),
}

AWKWARD_NAMES = ["order", "a=b", 'x"y', "goal", "mask", "Größe", "weight", "c0", "rule_id", "a`b"]
AWKWARD_VALUES = ["O'Neil", "{{ 7*7 }}", "=1+1", "</script>", "[red]x\x1b[2J", "a\\b${x}\nc"]


def awkward_table():
    """Each column decides the target in other rows, so each appears in a rule."""
    size, count = 600, len(AWKWARD_VALUES)
    columns = {
        name: [AWKWARD_VALUES[(row + (row % 11 == k) * (k % 5 + 1)) % count] for row in range(size)]
        for k, name in enumerate(AWKWARD_NAMES)
    }
    columns["the 'target'"] = [AWKWARD_VALUES[row % count] for row in range(size)]
    return pa.table(columns)


def database(rows, path=":memory:"):
    """A connection with one table `t`, from a query or from columns."""
    connection = duckdb.connect(str(path))
    if not isinstance(rows, str):
        connection.register("given", rows if isinstance(rows, pa.Table) else pa.table(rows))
        connection.execute("CREATE TABLE t AS FROM given")
        connection.unregister("given")
    else:
        connection.execute(f"CREATE TABLE t AS {rows}")
    return connection


def uniform(salt, row="range"):
    """SQL for a repeatable random number from 0 to 1."""
    return f"((hash(hash({row}, {salt})) >> 11) / 9007199254740992)"


def planted(columns, chance, size):
    """A table whose `y` is true with a chance that follows from its columns."""
    return database(f"SELECT {columns}, {uniform(99)} < {chance} AS y FROM range({size})")


def mine(source, **options):
    source = pa.table(source) if isinstance(source, dict) else source
    return agoal_sql.mine(source, quiet=True, **options)


def rows_of(result):
    return result.to_arrow().to_pylist()


def best_of(result, goal):
    return [rule for rule in rows_of(result) if rule["is_best"] and rule["goal"] == goal]


def premises(result, goal="true"):
    return [rule["premise"] for rule in best_of(result, goal)]


def comparable(result):
    return [row | {"run_id": None, "source_table": None} for row in rows_of(result)]


def assert_recounts(connection, rows, is_goal, table="t", scope="true", weight="1"):
    """Each predicate, run as SQL, gives the stored counts. `is_goal` maps a row to SQL."""
    assert rows
    for start in range(0, len(rows), 100):
        batch = rows[start : start + 100]
        sums = [
            f"coalesce(sum({weight}) FILTER ({test}), 0)"
            for row in batch
            for test in (row["predicate"], f"{row['predicate']} AND {is_goal(row)}")
        ]
        found = connection.execute(
            f"SELECT {', '.join(sums)} FROM {table} WHERE {scope}"
        ).fetchall()[0]
        assert list(found) == [row[name] for row in batch for name in ("covered", "hits")]


def target_is_goal(row):
    target, goal = row["target"].replace('"', '""'), row["goal"].replace("'", "''")
    return f""""{target}" {"<>" if row.get("kind") == "negative" else "="} '{goal}'"""
