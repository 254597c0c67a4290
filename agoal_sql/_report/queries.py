"""The SELECT that a reader copies, split so that the page stores its fixed parts only once."""

from typing import NamedTuple

from agoal_sql._engine.dialect import dialect
from agoal_sql._model.run import Run
from agoal_sql._output.queries import row_tests

_GAP = "\0"


class QueryFrame(NamedTuple):
    before: str
    after: str

    def around(self, predicate: str) -> str:
        return self.before + predicate + self.after


def query_frame(run: Run, target: str) -> QueryFrame:
    """The query of `--format sql`, without its comment line and its predicate."""
    sql = dialect()
    tests = [_GAP, *row_tests(run, target, sql)]
    query = sql.macros("export/queries").covered_rows("", sql.qualified(*run.source_sql), tests)
    before, _, after = str(query).strip().partition("\n")[2].partition(_GAP)
    return QueryFrame(before, after)
