"""SQL that users write, in --where, --given, --conclusion and --by."""

from agoal_sql._engine.base import Engine
from agoal_sql._engine.syntax import Reference
from agoal_sql._errors import DatabaseError, InputError, UsageError
from agoal_sql._model.column import Column, Columns
from agoal_sql._text import counted
from agoal_sql._value_type import value_type


@value_type
class Expressions:
    """Checks and reads expressions on one table."""

    engine: Engine
    relation: str
    columns: Columns

    def checked(self, expression: str, option: str) -> tuple[str, str]:
        """Its SQL in brackets, with NaN as missing, and its type."""
        self.engine.check_expression(expression, option)
        as_written = self._bracketed(expression)
        try:
            types = self._types(as_written, self.relation)
            if len(types) > 1:
                raise UsageError(f"{option} gives {len(types)} values for each row. Write one.")
            if self.engine.is_random(as_written, self.relation):
                raise UsageError(
                    f"{option} must select the same rows each time it runs, so it cannot draw "
                    "random numbers or a sample. Store the sample in a table first."
                )
            # A constant of the wrong type fails only when it runs.
            self.engine.rows("columns/try", expression=as_written, relation=self.relation)
        except DatabaseError as error:
            cause = str(error).split("stopped: ", 1)[-1]
            raise InputError(f"{option} does not fit {self.columns.table}: {cause}") from error
        return self._with_nan_as_missing(expression, option), types[0]

    def columns_named_in(self, expression: str) -> list[Column]:
        """In the table's order."""
        mentions = self._mentions(expression)
        named = {column for reference, column in mentions if not reference.in_subquery}
        for column in {column for _, column in mentions} - named:
            # A subquery may mean another table's column of that name.
            others = [other.name for other in self.columns.all if other is not column]
            without = self.engine.dialect.render(
                "columns/chosen", names=others, relation=self.relation
            )
            if not self._binds(self._bracketed(expression), without):
                named.add(column)
        return [column for column in self.columns.all if column in named]

    def _mentions(self, expression: str) -> list[tuple[Reference, Column]]:
        by_name = {column.name.casefold(): column for column in self.columns.all}
        mentions = []
        for reference in self.engine.references(expression, self.relation):
            found = [
                by_name[name] for name in map(str.casefold, reference.names) if name in by_name
            ]
            # In a.b, a is a table unless it is a column that can have fields.
            structs = [column for column in found if column.type.family in ("other", "text")]
            if found:
                mentions.append((reference, (structs or found[::-1])[0]))
        return mentions

    def _with_nan_as_missing(self, expression: str, option: str) -> str:
        """In SQL, NaN is above every number. So each float column is read as NULL where NaN."""
        spans, outer_spans = set(), set()
        for reference, column in self._mentions(expression):
            if column.type.family != "float" or reference.is_verbatim:
                continue
            if reference.span is None:
                self._refuse_unnamed_nan(column, option)
            else:
                spans.add(reference.span)
                outer_spans |= set() if reference.in_subquery else {reference.span}
        everywhere = self._without_nan(expression, spans)
        # In a subquery, the name may be that of another table's text.
        if spans == outer_spans or self._binds(everywhere, self.relation):
            return everywhere
        return self._without_nan(expression, outer_spans)

    def _without_nan(self, expression: str, spans: set[tuple[int, int]]) -> str:
        nan_as_null = self.engine.dialect.macros("columns/predicates").nan_as_null
        for start, end in sorted(spans, reverse=True):
            expression = expression[:start] + nan_as_null(expression[start:end]) + expression[end:]
        return self._bracketed(expression)

    def _refuse_unnamed_nan(self, column: Column, option: str) -> None:
        [(found,)] = self.engine.rows("columns/nans", relation=self.relation, x=column.source_sql)
        if found:
            raise InputError(
                f'{option} would take NaN in "{column.name}" for a large number, in '
                f"{counted(found, 'row')}. Write that column's name out, and NaN is missing."
            )

    def _bracketed(self, expression: str) -> str:
        return str(self.engine.dialect.macros("columns/predicates").users(expression))

    def _types(self, sql: str, relation: str) -> list[str]:
        typed = self.engine.dialect.render("columns/typed", expression=sql, relation=relation)
        return list(self.engine.columns(typed).values())

    def _binds(self, sql: str, relation: str) -> bool:
        try:
            self._types(sql, relation)
        except DatabaseError:
            return False
        return True
