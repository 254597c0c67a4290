"""What an engine's parser finds in an expression that a user wrote."""

from agoal_sql._value_type import value_type


@value_type
class Reference:
    """A name that may be a column's, with any qualifiers and fields: `x`, `t.x` or `x.field`."""

    names: tuple[str, ...]
    # Where it is written. None where `*` or the like stands for it.
    span: tuple[int, int] | None
    in_subquery: bool = False
    # Whether it must stay as written: the argument of `isnan`, or a name that a subquery passes on.
    is_verbatim: bool = False
