"""The `agoal-sql` command, and its exit codes."""

import atexit
import gc
import io
import os
import sys
from typing import NoReturn

import click

from agoal_sql._cli.load import load
from agoal_sql._cli.ranges import ranges
from agoal_sql._cli.regions import regions
from agoal_sql._cli.search import describe, mine
from agoal_sql._cli.stored import apply, demo, evaluate, report, runs
from agoal_sql._errors import AgoalError, UsageError
from agoal_sql._reading.addresses import without_password
from agoal_sql._spelling import command_line
from agoal_sql._text import printable

_DEBUG = "AGOAL_SQL_DEBUG"


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="agoal-sql")
def cli() -> None:
    """Find which rows of a table have an outcome, as rules that you can read and query.

    \b
    Start with:
      agoal-sql demo
      agoal-sql mine customers.csv --target churn
    """


for command in (load, describe, mine, ranges, regions, evaluate, apply, report, runs, demo):
    cli.add_command(command)


def run() -> NoReturn:
    """The entry point: `main`, in a process that is set up to start and end quickly."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's matrix threads are never used.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    main()


@command_line()
def main(arguments: list[str] | None = None) -> NoReturn:
    try:
        # A pattern is ours to match, on Windows too, where click would expand even a quoted one.
        cli.main(arguments, prog_name="agoal-sql", standalone_mode=False, windows_expand_args=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show(shown := io.StringIO())
        print(without_password(shown.getvalue()), end="", file=sys.stderr)
        sys.exit(error.exit_code)
    except AgoalError as error:
        _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except (KeyboardInterrupt, click.Abort):
        _fail("Interrupted. Nothing was left half written.", 130)
    except MemoryError:
        _fail("Out of memory. Use fewer columns, or raise --min-frequency.", 1)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.strerror or error}: {error.filename or 'the output'}", 1)
    except Exception as error:
        if os.environ.get(_DEBUG):
            raise
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        _fail(
            f"This is a fault in agoal-sql, not in your data ({cause}). For the details to put in "
            f"a bug report, run it again with the environment variable {_DEBUG}=1.",
            1,
        )
    sys.exit(0)


def _fail(message: str, code: int) -> NoReturn:
    print(f"Error: {printable(message)}", file=sys.stderr)
    sys.exit(code)
