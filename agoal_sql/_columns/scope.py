"""The rows that a run counts: the source after --where, with weights and the holdout."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from agoal_sql._columns.expressions import Expressions
from agoal_sql._columns.weights import check_weights
from agoal_sql._engine.base import Engine
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column, Columns
from agoal_sql._model.column_spec import ColumnSpec
from agoal_sql._model.types import column_type
from agoal_sql._text import counted, unused_name
from agoal_sql._value_type import value_type

# With fewer different rows than this share, a hash alone would keep many equal rows on one side.
_MIN_DIFFERENT_ROWS = 0.8
_ROWID = "rowid"


@value_type
class Holdout:
    share: str
    seed: int
    row_id: str


@value_type
class Scope:
    engine: Engine
    relation: str
    columns: Columns
    filters: tuple[str, ...] = ()
    weight: Column | None = None
    holdout: Holdout | None = None
    is_table: bool = False  # Whether the relation is a stored table.
    with_ids: str | None = None  # Of Parquet files: the relation with a column `rowid`.

    def rows(self, columns: Sequence[Column], *, with_holdout: bool = False) -> str:
        """The rows as SQL that can follow FROM."""
        return self.engine.dialect.render(
            "columns/scope",
            relation=self.relation,
            columns=[(column.alias, column.source_sql) for column in dict.fromkeys(columns)],
            filters=list(self.filters),
            weight=self.weight and self.weight.source_sql,
            holdout=self.holdout,
            with_holdout=with_holdout,
        )

    def checked(self, expression: str, option: str) -> str:
        """A condition that the user wrote, in brackets and with NaN as missing."""
        sql, type_name = self._expressions.checked(expression, option)
        if type_name != "BOOLEAN":
            raise InputError(
                f"{option} must be true or false for each row, but it gives {type_name}. "
                "Write a comparison, such as: age >= 18"
            )
        self._warn_of_declared_missing(expression, option)
        return sql

    def columns_named_in(self, expression: str) -> list[Column]:
        """The table's columns that a checked expression reads."""
        return self._expressions.columns_named_in(expression)

    @property
    def _expressions(self) -> Expressions:
        return Expressions(self.engine, self.relation, self.columns)

    def _warn_of_declared_missing(self, expression: str, option: str) -> None:
        """The user's SQL runs on the table as it is, where such a value is a value."""
        if not any(column.missing for column in self.columns.all):
            return
        for column in self.columns_named_in(expression):
            unmentioned = [key for key in column.missing if column.type.show(key) not in expression]
            if not unmentioned:
                continue
            values = list(map(column.literal, unmentioned))
            test = column.sql.one_of(column.alias, values)
            rows = self.rows([column])
            [(found, _)] = self.engine.rows("profile/sums", rows=rows, tests=[test], weighted=False)
            if found:
                self.engine.reporter.warn(
                    f'{option} takes {", ".join(values)} in "{column.name}" for a value, in '
                    f"{counted(int(found), 'row')}, though it is declared missing. To leave them "
                    f'out, write nullif("{column.name}", {values[0]}) there.'
                )

    def written_column(self, expression: str, option: str) -> Column:
        """A Boolean column that the table does not have. Its name is its SQL."""
        sql, position = self.checked(expression, option), len(self.columns.all)
        boolean = column_type("BOOLEAN")
        return Column(expression, boolean, ColumnSpec(), self.engine.dialect, position, sql)

    def expression_column(self, expression: str, option: str) -> Column:
        """As `written_column`, for an expression of any type that can be mined."""
        sql, type_name = self._expressions.checked(expression, option)
        if (found := column_type(type_name)).family == "other":
            raise InputError(
                f"{option} must give a number, a text or a date for each row, but it gives "
                f"{type_name}. Convert it with CAST."
            )
        self._warn_of_declared_missing(expression, option)
        position = len(self.columns.all)
        return Column(expression, found, ColumnSpec(), self.engine.dialect, position, sql)

    def where(self, expression: str | None, option: str = "--where") -> "Scope":
        if expression is None:
            return self
        return replace(self, filters=(*self.filters, self.checked(expression, option)))

    def weighted_by(self, name: str | None) -> "Scope":
        if name is None:
            return self
        column = self.columns.find(name)
        check_weights(self.engine, self.relation, self.filters, column, self.columns.all)
        return replace(self, weight=column)

    def with_rowid(self) -> tuple["Scope", Column] | None:
        """The same rows with an id for each, where that costs nothing."""
        position, whole_number = len(self.columns.all), column_type("BIGINT")
        rowid = Column(_ROWID, whole_number, ColumnSpec(), self.engine.dialect, position, _ROWID)
        if self._has_own_rowid:
            return self, rowid
        # A filter could take the added column for one of the table's, as COLUMNS(*) does.
        if self.with_ids and not (self.filters or self.holdout):
            return replace(self, relation=self.with_ids), rowid
        return None

    @property
    def _has_own_rowid(self) -> bool:
        """A table of DuckDB's has one, unless a column takes the name."""
        return self.engine.has_row_order and self.is_table and _ROWID not in self._names

    @property
    def _names(self) -> set[str]:
        return {column.name.casefold() for column in self.columns.all}

    def holding_out(self, share: Fraction | None, seed: int) -> "Scope":
        if not share:
            return self
        relation, row_id = self.relation, _ROWID
        if not self._has_own_rowid:
            row_id = unused_name("agoal_row_number", self._names)
            relation = self._numbered_relation(row_id)
        return replace(self, relation=relation, holdout=Holdout(repr(float(share)), seed, row_id))

    def _numbered_relation(self, name: str) -> str:
        split = self.engine.dialect.macros("columns/holdout")
        if self.engine.has_row_order:
            return str(split.numbered(self.relation, name))
        row_hash = split.row_hash(
            [column.source_sql for column in self.columns.all if column.type.family != "other"]
        )
        [(rows, different)] = self.engine.rows(
            "columns/equal_rows", relation=self.relation, row_hash=row_hash
        )
        if different < _MIN_DIFFERENT_ROWS * rows:
            row_hash = split.copy_hash(row_hash)  # This costs a shuffle in every query.
        return str(split.hashed(self.relation, name, row_hash))

    @property
    def holdout_filter(self) -> str | None:
        """SQL for the held-out rows, where a query on the source can name them."""
        if not self.holdout or self.weight or self.holdout.row_id != _ROWID:
            return None
        split = self.engine.dialect.macros("columns/holdout")
        return str(split.is_held(self.holdout.row_id, self.holdout.share, self.holdout.seed))

    def no_rows(self) -> InputError:
        table = self.columns.table
        if self.filters:
            return InputError(f"No row of {table} meets --where. Loosen it.")
        if self.weight:
            return InputError(f"{table} has no rows with a weight above 0. Check --weight.")
        return InputError(f"{table} is empty: it has no rows. Load some first.")

    def with_goal(self, rows: str, goal: str = "0", has_target: str | None = None) -> str:
        return self.engine.dialect.render(
            "columns/with_goal", rows=rows, goal=goal, has_target=has_target
        )
