"""A run that fails or is stopped leaves the database as it was, or with the whole run."""

import resource
import signal
import subprocess
import sys

import duckdb
import pytest
from tables import PATIENTS, database, uniform

import agoal_sql
from agoal_sql._engine.duck import DuckEngine

COMMAND = [sys.executable, "-m", "agoal_sql"]
# Runs the command, and kills it at the start or the end of its nth writing statement.
KILLER = """
import os, signal, sys
from agoal_sql._cli.main import main
from agoal_sql._engine.duck import DuckEngine
left = int(sys.argv[1])
def step():
    global left
    left -= 1
    if left == 0:
        os.kill(os.getpid(), signal.SIGKILL)
def deadly(method):
    def run(*arguments, **keywords):
        step()
        return method(*arguments, **keywords)
    return run
DuckEngine.execute, DuckEngine.close = deadly(DuckEngine.execute), deadly(DuckEngine.close)
main(sys.argv[2:])
"""


@pytest.fixture
def db(tmp_path):
    database(f"FROM '{PATIENTS}'", tmp_path / "t.duckdb").close()
    return tmp_path / "t.duckdb"


def contents(db):
    with duckdb.connect(str(db)) as connection:
        names = connection.execute("SELECT schema || '.' || name FROM (SHOW ALL TABLES)").fetchall()
        return {n: connection.execute(f"SELECT count(*) FROM {n}").fetchone()[0] for (n,) in names}


@pytest.mark.parametrize("command", ["mine", "ranges"])
def test_a_kill_at_any_write_leaves_nothing_or_everything(db, command):
    arguments, original = [command, db, "--target", "sex", "--columns", "bmi,bp"], db.read_bytes()
    states = []
    for moment in range(1, 20):
        db.write_bytes(original)
        done = subprocess.run(
            [sys.executable, "-c", KILLER, str(moment), *arguments], capture_output=True
        )
        states.append(contents(db))
        if done.returncode != -signal.SIGKILL:
            break
    assert done.returncode == 0
    nothing, everything = {"main.t": 442}, states[-1]
    assert everything["main.agoal_runs"] == 1
    assert states == [nothing] * (len(states) - 2) + [everything] * 2
    assert len(states) >= 5


def test_a_failure_while_saving_is_rolled_back(db, monkeypatch):
    agoal_sql.mine(db, target="sex", max_length=1)
    before, execute = contents(db), DuckEngine.execute

    def fail_at_the_views(engine, template, **values):
        if template == "views/replace":
            raise KeyboardInterrupt
        execute(engine, template, **values)

    monkeypatch.setattr(DuckEngine, "execute", fail_at_the_views)
    with pytest.raises(KeyboardInterrupt):
        agoal_sql.mine(db, target="sex", max_length=2)
    assert contents(db) == before


@pytest.mark.parametrize(
    ("flags", "last_before"),
    [
        (["--where", "(SELECT sum(hash(range)) FROM range(1000000000000)) > 0"], "session/columns"),
        (
            ["--search", "complete", "--min-frequency", "0", "--max-premises", "9000000"],
            "count/on_words",
        ),
    ],
    ids=["one long query", "many cursors"],
)
def test_ctrl_c_stops_endless_work(tmp_path, flags, last_before):
    cells = ", ".join(f"floor({uniform(i)} * 2) AS c{i}" for i in range(44))
    database(f"SELECT {cells} FROM range(200000)", db := tmp_path / "t.duckdb").close()
    command = [*COMMAND, "mine", db, "--target", "c0", "--show-sql", *flags]
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **restore) as process:
        seen = (line for line in process.stderr if line.startswith(f"-- {last_before}"))
        for _ in range(2 if last_before == "session/columns" else 12):
            next(seen)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        try:
            err = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in err
    assert contents(db) == {"main.t": 200_000}


def test_a_full_disk_changes_nothing(db, tmp_path):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    (tmp_path / "rules.csv").write_text("earlier")
    for flags in ([], ["--no-save", "-o", tmp_path / "rules.csv"]):
        command = [*COMMAND, "mine", db, "--target", "progression", "--quiet", *flags]
        done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
        assert done.returncode == 1
        assert done.stderr.startswith("Error: The disk is full")
        assert contents(db) == {"main.t": 442}
    assert (tmp_path / "rules.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["rules.csv", "t.duckdb"]


def test_running_out_of_memory_changes_nothing(cli, db):
    code, _, err = cli("mine", db, "--target", "sex", "--memory-limit", "1MB")
    assert code == 1
    assert "Raise --memory-limit" in err
    assert contents(db) == {"main.t": 442}


@pytest.mark.parametrize("command", ["mine", "ranges", "describe", "runs", "evaluate", "apply"])
def test_a_mistyped_path_creates_no_file(cli, tmp_path, command):
    for name in ("warehose.duckdb", "warehouse"):
        code, _, err = cli(command, tmp_path / name)
        assert code == 1
        assert "no file" in err
    assert not list(tmp_path.iterdir())


def test_a_locked_database(cli, db):
    hold = f"import duckdb; c = duckdb.connect({str(db)!r}); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", hold], **pipes) as holder:
        holder.stdout.readline()
        code, _, err = cli("mine", db)
    assert code == 1
    assert f"(PID {holder.pid}). Close the database there" in err


def test_a_read_only_database(cli, db):
    db.chmod(0o444)
    code, _, err = cli("mine", db, "--target", "sex")
    assert code == 1
    assert "--into" in err
    assert cli("mine", db, "--target", "sex", "--no-save", "--max-length", "1").code == 0
    with duckdb.connect(str(db), read_only=True) as connection:
        with pytest.raises(agoal_sql.DatabaseError, match="read-only"):
            agoal_sql.mine(connection, target="sex")
        assert len(agoal_sql.mine(connection, target="sex", save=False, max_length=1))


@pytest.mark.parametrize("content", [b"", b"SQLite format 3\0" + bytes(5000), b"a,b\n1,2\n"])
def test_a_file_that_is_not_a_database_is_left_alone(cli, tmp_path, content):
    (path := tmp_path / "data.db").write_bytes(content)
    for arguments in ([path], [PATIENTS, "--into", path]):
        code, _, err = cli("mine", *arguments)
        assert code == 1
        assert "not a DuckDB database" in err
    assert path.read_bytes() == content


def test_an_aborted_transaction_is_a_refusal():
    connection = database(f"FROM '{PATIENTS}'")
    connection.begin()
    with pytest.raises(duckdb.Error):
        connection.execute("SELECT error('stop') FROM t").fetchall()
    with pytest.raises(agoal_sql.DatabaseError, match="(?i)roll ?back"):
        agoal_sql.mine(connection, target="sex")
