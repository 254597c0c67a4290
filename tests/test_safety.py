"""A run that fails or is stopped leaves the database as it was, or with the whole run."""

import resource
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from tables import PATIENTS, database, uniform

import agoal_sql
from agoal_sql._engine.connect import Resources, open_database
from agoal_sql._engine.duck import DuckEngine
from agoal_sql._reporter import Reporter

QUICK = {"target": "sex", "columns": "bmi", "max_length": 1, "quiet": True}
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
    arguments += ["--no-refine"] if command == "mine" else []  # The same writes, and sooner.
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
        (["--where", "(SELECT sum(hash(range)) FROM range(1000000000000)) > 0"], "session/parse"),
        (
            ["--search", "complete", "--min-frequency", "0", "--max-premises", "9000000"],
            "count/on_words",
        ),
    ],
    ids=["one long query", "many cursors"],
)
def test_ctrl_c_stops_endless_work_at_once(tmp_path, flags, last_before):
    cells = ", ".join(f"floor({uniform(i)} * 2) AS c{i}" for i in range(44))
    database(f"SELECT {cells} FROM range(200000)", db := tmp_path / "t.duckdb").close()
    command = [*COMMAND, "mine", db, "--target", "c0", "--show-sql", *flags]
    restore = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **restore) as process:
        seen = (line for line in process.stderr if line.startswith(f"-- {last_before}"))
        for _ in range(1 if last_before == "session/parse" else 12):
            next(seen)
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        try:
            # Left alone, the work would take hours. It stops in well under a second as a rule.
            err = process.communicate(timeout=10)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert "Traceback" not in err
    assert contents(db) == {"main.t": 200_000}


def run_on_a_full_disk(*arguments, room=100_000):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    command = [*COMMAND, *arguments, "--quiet"]
    done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith("Error: The disk is full"), done.stderr


def test_a_full_disk_under_ranges_changes_nothing(db):
    run_on_a_full_disk("ranges", db, "--target", "progression", room=20_000)
    assert contents(db) == {"main.t": 442}


@pytest.mark.parametrize("flags", [["--table", "new"], ["--replace"], ["--append"]], ids=" ".join)
def test_a_full_disk_under_load_changes_nothing(db, tmp_path, flags):
    header, *rows = PATIENTS.read_text().splitlines()
    (path := tmp_path / "t.csv").write_text("\n".join([header, *rows * 20]))
    run_on_a_full_disk("load", path, db, *flags)
    assert contents(db) == {"main.t": 442}


def test_a_full_disk_under_mine_changes_nothing(db, tmp_path):
    (tmp_path / "rules.csv").write_text("earlier")
    for flags in ([], ["--no-save", "-o", tmp_path / "rules.csv"]):
        run_on_a_full_disk("mine", db, "--target", "progression", *flags)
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


def assert_refused(command, *arguments, **options):
    with pytest.raises(agoal_sql.AgoalError, match="a database"):
        command(*arguments, **options)


def can_be_written_by_another_process(db):
    write = f"import duckdb; duckdb.connect({str(db)!r}).execute('CREATE TABLE other (x INT)')"
    return subprocess.run([sys.executable, "-c", write], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda db: agoal_sql.mine(db, **QUICK),
        lambda db: agoal_sql.mine(db.with_name("link"), **QUICK),
        lambda db: agoal_sql.mine(PATIENTS, into=db, **QUICK),
        lambda db: assert_refused(agoal_sql.mine, PATIENTS, output=db, format="csv"),
        lambda db: assert_refused(agoal_sql.load, db, duckdb.connect()),
    ],
    ids=["source", "link", "into", "output", "data file"],
)
def test_the_callers_lock_on_a_database_holds(db, call):
    db.with_name("link").symlink_to(db)
    with duckdb.connect(str(db)):
        call(db)
        assert not can_be_written_by_another_process(db)
    assert can_be_written_by_another_process(db)


@pytest.mark.parametrize("mode", [0o755, 0o555], ids=["writable folder", "read-only folder"])
def test_each_run_spills_to_a_folder_of_its_own(db, mode):
    db.parent.chmod(mode)
    folders = []
    for _ in range(2):
        with open_database(db, Reporter(), Resources(1, "20MB"), write=False) as engine:
            kept = engine.keep("session/rows", relation="(SELECT hash(range) FROM range(5000000))")
            folders.append(Path(engine.setting("temp_directory")))
            assert list(folders[-1].iterdir())
            assert engine.count_rows(kept) == 5_000_000
    db.parent.chmod(0o755)
    assert folders[0] != folders[1]
    assert [folder.parent == db.parent for folder in folders] == [mode == 0o755] * 2
    assert not any(folder.exists() for folder in folders)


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
