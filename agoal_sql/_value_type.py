"""`@value_type`: a dataclass that is never changed, and compares by its fields.

It stands in for `@dataclass(frozen=True)`, which compiles six methods for each class. For the
hundred classes that a run imports, that takes a tenth of a short run. Here only `__init__` is
compiled, the other methods are shared, and it is mypy that refuses a change.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform, overload

Class = TypeVar("Class", bound=type)


@overload
def value_type(cls: Class, /) -> Class: ...
@overload
def value_type(*, eq: bool = True, kw_only: bool = False) -> Callable[[Class], Class]: ...
@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def value_type(cls: Any = None, /, *, eq: bool = True, kw_only: bool = False) -> Any:
    """With `eq=False`, an instance equals only itself."""

    def define(cls: Any) -> Any:
        cls.__doc__ = cls.__doc__ or cls.__name__  # Or dataclass would work one out.
        dataclass(eq=False, repr=False, kw_only=kw_only)(cls)
        if "__repr__" not in vars(cls):
            cls.__repr__ = _repr
        if eq:
            values = attrgetter("__class__", *(each.name for each in fields(cls)))
            cls.__eq__ = lambda a, b: type(a) is type(b) and values(a) == values(b)
            cls.__hash__ = lambda a: hash(values(a))
        return cls

    return define if cls is None else define(cls)


def _repr(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
