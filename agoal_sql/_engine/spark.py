"""The Spark engine. Importing this module needs pyspark."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from typing import Any

import pyarrow as pa
from py4j.protocol import Py4JError
from pyspark.errors import ParseException, PySparkException
from pyspark.logger import PySparkLogger

from agoal_sql._engine import spark_syntax
from agoal_sql._engine.base import Engine
from agoal_sql._engine.dialect import dialect
from agoal_sql._engine.syntax import Reference
from agoal_sql._errors import DatabaseError, UsageError
from agoal_sql._reporter import Reporter

_TYPE_NAMES = {
    "INT": "INTEGER",
    "STRING": "VARCHAR",
    "TIMESTAMP": "TIMESTAMP WITH TIME ZONE",
    "TIMESTAMP_NTZ": "TIMESTAMP",
}
# The steps of a plan that give the same rows each time, if their expressions do.
_STEADY_OPERATORS = {
    *("LocalRelation", "LogicalRelation", "LogicalRDD", "InMemoryRelation", "Range"),
    *("HiveTableRelation", "DataSourceV2ScanRelation", "OneRowRelation"),
    *("Project", "Filter", "Generate", "Join", "Union", "Sort"),
    *("Repartition", "RepartitionByExpression", "RebalancePartitions"),
}


class SparkEngine(Engine):
    """Working tables are persisted temporary views. The session's settings are never changed."""

    query_cost = 100_000_000
    most_extensions = 80  # Past 100 columns Spark compiles no loop, and counts 3 times slower.
    drops_empty_words = True
    rows_per_slice = None
    word_type = "int64"
    has_row_order = False

    def __init__(self, session: Any, reporter: Reporter) -> None:
        super().__init__(dialect("spark"), reporter)
        self.session = session
        self.on_close = ExitStack()
        self._persisted: dict[str, Any] = {}
        self._views: set[str] = set()
        # pyspark would log each error that is about to become a plain message.
        for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
            logger = PySparkLogger.getLogger(name)
            logger.addFilter(_silence)
            self.on_close.callback(logger.removeFilter, _silence)

    def name_frame(self, frame: Any) -> str:
        # Dropping a view uncaches its plan. A filter that the optimizer removes gives the view a
        # plan of its own, so a frame that the caller has cached stays cached.
        name = self._new_name()
        with self.plain_errors():
            frame.where("true").createOrReplaceTempView(name)
        self._views.add(name)
        return name

    def is_steady(self, frame: Any) -> bool:
        """Whether a frame is known to give the same rows each time that it is read."""
        if not hasattr(frame, "_jdf"):
            return False
        with self.plain_errors():
            pending = [frame._jdf.queryExecution().optimizedPlan()]
            if not pending[0].deterministic():
                return False
            while pending:
                if (step := pending.pop()).nodeName() not in _STEADY_OPERATORS:
                    return False
                children = step.children()
                pending += [children.apply(index) for index in range(children.size())]
        return True

    def keep_all(self, template: str, parts: Sequence[dict[str, Any]]) -> str:
        [values] = parts  # Nothing is sliced, as `rows_per_slice` is None.
        return self._keep(template, values, as_one_partition=False)

    def keep_sample(self, template: str, /, **values: Any) -> str:
        """Read as one partition, it needs neither a shuffle nor a task for each of the source's."""
        return self._keep(template, values, as_one_partition=True)

    def send(self, table: Any) -> str:
        with self.plain_errors():
            return self.name_frame(self.session.createDataFrame(table))

    def drop(self, name: str) -> None:
        with self.plain_errors():
            self._views.remove(name)
            self.session.catalog.dropTempView(name)
            if name in self._persisted:
                self._persisted.pop(name).unpersist(blocking=True)

    def columns(self, relation: str) -> dict[str, str]:
        with self._statement("session/rows", {"relation": relation}) as sql:
            fields = self.session.sql(sql).schema.fields
        if len({field.name.lower() for field in fields}) < len(fields):
            raise DatabaseError("Two columns have the same name. Rename one in the DataFrame.")
        return {field.name: _type_name(field.dataType.simpleString()) for field in fields}

    def check_expression(self, expression: str, option: str) -> None:
        try:
            self.session.range(0).selectExpr(expression).schema  # noqa: B018
        except ParseException as error:
            raise UsageError(
                f'{option} must be one Spark SQL condition, such as "age >= 18": {_cause(error)}'
            ) from error
        except PySparkException:
            pass  # It parses. Whether it fits the table is checked next.

    def references(self, expression: str, relation: str) -> list[Reference]:
        return spark_syntax.references(expression, list(self.columns(relation)))

    def is_random(self, expression: str, relation: str) -> bool:
        values = {"expression": expression, "relation": relation}
        with self._statement("columns/typed", values) as sql:
            # Spark draws a new seed each time that it reads rand() or uuid().
            first, second = self.session.sql(sql), self.session.sql(sql)
            if spark_syntax.draws_sample(expression) or not first.sameSemantics(second):
                return True
            return (plan := _plan(first)) is not None and not plan.deterministic()

    def close(self) -> None:
        with self.on_close:
            for name in list(self._views):
                with suppress(DatabaseError):
                    self.drop(name)

    def _keep(self, template: str, values: dict[str, Any], *, as_one_partition: bool) -> str:
        with self._statement(template, values) as sql:
            frame = _without_plan(self.session.sql(sql)).persist()
            name = self.name_frame(frame.coalesce(1) if as_one_partition else frame)
            self._persisted[name] = frame
            frame.count()
        return name

    def _fetch(self, sql: str) -> pa.Table:
        return self.session.sql(sql).toArrow()

    def _refusal(self, error: Exception) -> BaseException | None:
        if isinstance(error, PySparkException | Py4JError | ConnectionError):
            return DatabaseError(f"Spark stopped: {_cause(error)}")
        return None


def _without_plan(frame: Any) -> Any:
    """The same rows, as a source of their own that can still be recomputed if an executor is lost.

    Spark finds persisted rows by their plan, and misses a plan with a WITH clause inside another
    query that has one. Every query would then encode the whole table again.
    """
    if not hasattr(frame, "_jdf"):  # Spark Connect has only this way, which cannot recompute.
        return frame.localCheckpoint()
    session, inner = frame.sparkSession, frame._jdf
    return type(frame)(session._jsparkSession.createDataFrame(inner.rdd(), inner.schema()), session)


def _plan(frame: Any) -> Any:
    """None over Spark Connect, which does not show it."""
    return frame._jdf.queryExecution().analyzed() if hasattr(frame, "_jdf") else None


def _silence(record: logging.LogRecord) -> bool:
    return False


def _type_name(spark_name: str) -> str:
    name = spark_name.upper()
    is_text = name.startswith(("STRING", "CHAR(", "VARCHAR("))
    return "VARCHAR" if is_text else _TYPE_NAMES.get(name, name)


def _cause(error: Exception) -> str:
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    return " ".join(lines[: 2 if isinstance(error, Py4JError) else 1])[:400]
