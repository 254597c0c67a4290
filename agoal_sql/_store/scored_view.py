"""The view that `apply --view` saves."""

from collections.abc import Callable

from agoal_sql._engine.catalog import OWN_COMMENT, STORE_SCHEMA, Table, name_table
from agoal_sql._errors import InputError
from agoal_sql._store.result_views import RESULT_VIEWS
from agoal_sql._store.store import Store

_COMMENT = f"{OWN_COMMENT} apply"


def save_scored_view(store: Store, name: str, table: Table, select: Callable[[str], str]) -> str:
    """`select` gives the view's query from the table's name. Returns the view's name as stored."""
    engine = store.engine
    view, exists = name_table(engine, name, "--view")
    is_reserved = view.schema == STORE_SCHEMA or (not exists and view.name.lower() in RESULT_VIEWS)
    if is_reserved or view.sql == table.sql or (exists and view.comment != _COMMENT):
        raise InputError(
            f'The name "{name}" is taken in {store.place}, and apply replaces only views that it '
            "made. Choose another --view."
        )
    query = select(table.sql_in_views)
    with engine.transaction():
        engine.execute("views/replace", views={view.sql: query}, dropped=[], comment=_COMMENT)
        if not engine.binds(view.sql):
            raise InputError(
                f'"{table.label}" reads from "{view.label}", so that would make a circle. Choose '
                "another --view."
            )
    return view.label
