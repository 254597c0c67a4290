"""Lists everything that a user can rely on. At a release, record it with:

python tests/surface.py > tests/released_surface.txt
"""

import inspect
import typing

import duckdb

import agoal_sql
from agoal_sql._cli.main import cli


def commands():
    """By command, its arguments in order and its flags."""
    return {
        name: {
            "arguments": [p.name for p in command.params if p.param_type_name == "argument"],
            "flags": sorted(
                spelled
                for p in command.params
                if p.param_type_name == "option"
                for flag in (*p.opts, *p.secondary_opts)
                for spelled in (flag, *(f"{flag}={c}" for c in getattr(p.type, "choices", ())))
            ),
        }
        for name, command in {"": cli, **cli.commands}.items()
    }


def parameters(function):
    """Those that can be passed by position, in order, and every keyword."""
    every = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    keywords = [p.name for p in every if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    for unpacked in (p.annotation for p in every if p.kind == p.VAR_KEYWORD):
        keywords += [key for keys in typing.get_args(unpacked) for key in keys.__annotations__]
    by_position = [p.name for p in every if p.kind == p.POSITIONAL_OR_KEYWORD]
    return {"arguments": by_position, "keywords": sorted(keywords)}


def members(public_class):
    """By method its parameters, and nothing for a property or a field."""
    if issubclass(public_class, Exception):
        return {"is_a": {base.__name__: {} for base in public_class.__mro__}}
    names = {*dir(public_class), *getattr(public_class, "__annotations__", ())}
    found = {name: getattr(public_class, name, None) for name in sorted(names)}
    return {
        name: parameters(member) if inspect.isfunction(member) else {}
        for name, member in found.items()
        if not name.startswith("_") or name in ("__len__", "_repr_html_")
    }


def views():
    """By view, its columns in order."""
    connection = duckdb.connect()
    cells = "range % 9 AS x, range % 2 = 0 AS flag, range % 9 > 5 AS y"
    connection.execute(f"CREATE TABLE t AS SELECT {cells} FROM range(90)")
    agoal_sql.ranges(connection, target="y", quiet=True)
    agoal_sql.mine(connection, target="y", min_correlation=0.3, min_frequency=0.1, quiet=True)
    agoal_sql.apply(connection, table="t", view="scored", quiet=True)
    listing = "FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'"
    names = connection.sql(f"SELECT view_name {listing} ORDER BY 1").fetchall()
    return {name: {"columns": connection.table(name).columns} for (name,) in names}


def surface():
    public = {name: getattr(agoal_sql, name) for name in agoal_sql.__all__}
    return {
        "commands": commands(),
        "functions": {n: parameters(f) for n, f in public.items() if inspect.isfunction(f)},
        "classes": {n: members(c) for n, c in public.items() if inspect.isclass(c)},
        "views": views(),
    }


def entries(tree, path=()):
    """One line per promise. Arguments and columns carry their position, as that is promised too."""
    if isinstance(tree, dict):
        below = [line for key, part in tree.items() for line in entries(part, (*path, key))]
        return below or [" ".join(path)]
    if path[-1] in ("arguments", "columns"):
        tree = [f"{position}:{name}" for position, name in enumerate(tree)]
    return [" ".join((*path, name)) for name in tree]


if __name__ == "__main__":
    print("\n".join(entries(surface())))
