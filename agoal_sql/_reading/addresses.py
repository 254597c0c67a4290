"""The URL of a PostgreSQL database, and how to show any URL without its password."""

import os
import re
from dataclasses import field
from urllib.parse import quote, unquote

from agoal_sql._errors import UsageError
from agoal_sql._value_type import value_type

# SQLAlchemy names a driver after a plus, and pathlib keeps only one of the two slashes.
_SCHEME = re.compile(r"(?i)postgres(ql)?(\+\w+)?://?")
_PARTS = re.compile(
    r"(?s)(?:(?P<user>[^:@/]*)(?::(?P<password>[^@/]*))?@)?(?P<host>[^/?@]*)"
    r"(?:/(?P<database>[^?:@]*)(?::(?P<table>[^?]*))?)?(?:\?(?P<query>[^@]*))?"
)
_HOST = re.compile(r"(\[[^]]*\]|[^:]*)(:\d*)?")
# A colon in the value of one of these does not start a table's name.
_FREE_TEXT_SETTING = re.compile(r"(\w*password|\w*secret|host|hostaddr|options)=")


@value_type
class PostgresAddress:
    uri: str = field(repr=False)
    shown: str  # Without the password, and without settings, which may hold one.
    table: str | None  # Where the URL names one, as in postgresql://host/shop:orders.


def is_postgres_url(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and bool(_SCHEME.match(str(os.fspath(source))))


def postgres_address(url: str) -> PostgresAddress:
    """Refuses a URL in which the driver could take a piece of the password for the host."""
    parts = _PARTS.fullmatch(_SCHEME.sub("", url, count=1))
    if not parts or ("@" in (parts["table"] or "") and parts["user"] is None):
        raise malformed_url()
    if not all(map(_HOST.fullmatch, parts["host"].split(","))):
        raise malformed_url()
    query, table = parts["query"] or "", parts["table"]
    last_setting = query.rpartition("&")[2]
    if table is None and ":" in last_setting and not _FREE_TEXT_SETTING.match(last_setting):
        query, _, table = query.rpartition(":")
    user = parts["user"] or ""
    # Encoded anew, as the driver quotes a password that has a stray % in its complaint.
    password = ":" + quote(unquote(parts["password"]), safe="") if parts["password"] else ""
    place = f"{parts['host']}/{parts['database'] or ''}"
    login = f"{user}{password}@" if user or password else ""
    return PostgresAddress(
        uri=f"postgresql://{login}{place}" + (f"?{query}" if query else ""),
        shown=f"postgresql://{user}{'@' if user else ''}{place}",
        table=table or None,
    )


def malformed_url() -> UsageError:
    return UsageError(
        "The URL is not of the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE?SETTING=VALUE. "
        "In a name or a password, write @ as %40, / as %2F, & as %26 and % as %25. The password "
        "can also go in the environment variable PGPASSWORD."
    )


def without_password(text: str) -> str:
    """For a message that repeats what the user typed."""
    text = re.sub(r"(?s)(\w\w:/+[^:/@]*):.*@", r"\1@", text)
    text = re.sub(r"(\w\w://[^:/]*):(?!\d*(/|$))[^/]*", r"\1", text)  # The host was left out.
    return re.sub(r"(?is)\b(\w*password|pwd)\s*=.*", r"\1=...", text)
