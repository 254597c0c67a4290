"""Warns where new rows seem to spell or measure a column otherwise than the mined rows did."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from agoal_sql._arrays import Ints
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Condition
from agoal_sql._model.kinds.short_listed import ShortListedRun
from agoal_sql._model.premise import Premise
from agoal_sql._scoring.other_rows import OtherRows

# A condition has dwindled if it holds for under a tenth of the rows that were to be expected.
_DWINDLED = 0.1
_MIN_EXPECTED_ROWS = 15
_COMMONEST_PER_COLUMN = 8
_MAX_WARNINGS = 5
_FIRST_ROWS = 100_000
_TESTS_PER_QUERY = 300


class _Check(NamedTuple):
    column: Column
    test: str
    condition: Condition | None = None  # None for values that only look familiar.
    share: float = 0

    def fails(self, met: int, total: int) -> bool:
        if self.condition is None:
            return met > 0
        expected = self.share * total
        return expected >= _MIN_EXPECTED_ROWS and met < _DWINDLED * expected


def warn_of_unfamiliar_in_rules(
    other: OtherRows, run: ShortListedRun, applied: Sequence[tuple[int, ...]]
) -> None:
    """Checks the columns that the applied rules use, by what all the run's rules say of them."""
    used = {run.conditions[index].attribute for ids in applied for index in ids}
    broadest = {i: 0 for i, record in enumerate(run.conditions) if record.attribute in used}
    for ids, covered in zip(
        run.rows["condition_ids"].to_pylist(), run.rows["covered"].to_pylist(), strict=True
    ):
        for index in broadest.keys() & ids:
            broadest[index] = max(broadest[index], covered)
    _warn(other, {run.condition(i, other): rows / run.total_rows for i, rows in broadest.items()})


def warn_of_unfamiliar(other: OtherRows, premises: Sequence[Premise], covered: Ints) -> None:
    """A condition held for at least the rows that its broadest premise covered when mined."""
    shares: dict[Condition, float] = {}
    for premise, share in zip(premises, (covered / other.run.total_rows).tolist(), strict=True):
        for condition in premise.conditions:
            shares[condition] = max(shares.get(condition, 0), share)
    _warn(other, shares)


def _warn(other: OtherRows, shares: Mapping[Condition, float]) -> None:
    """`shares` has the least share of the mined rows that each condition held for."""
    scope = other.scope
    checks = _checks(shares, is_comparable=not other.run.source_options.weight)
    # The first rows clear most checks, which spares a scan of a large table.
    doubtful = [check for check, *_ in _failing(scope, checks, _FIRST_ROWS)]
    warnings: dict[Column, str] = {}
    for check, met, total in _failing(scope, doubtful, None):
        warnings.setdefault(check.column, _warning(check, met, total, scope.columns.table))
    for warning in list(warnings.values())[:_MAX_WARNINGS]:
        scope.engine.reporter.warn(warning)


def _checks(shares: Mapping[Condition, float], *, is_comparable: bool) -> list[_Check]:
    by_column: dict[Column, list[Condition]] = defaultdict(list)
    for condition in sorted(shares, key=shares.__getitem__, reverse=True):
        by_column[condition.column].append(condition)
    checks = []
    for column, conditions in by_column.items():
        named = dict.fromkeys(value for each in conditions for value in each.named_values)
        values = [column.literal(value) for value in named]
        if values and column.type.name == "VARCHAR":
            checks.append(_Check(column, column.sql.looks_like_one_of(column.alias, values)))
        for each in conditions[:_COMMONEST_PER_COLUMN] if is_comparable else []:
            checks.append(_Check(column, each.test(column.alias), each, shares[each]))
    return checks


def _failing(
    scope: Scope, checks: list[_Check], limit: int | None
) -> list[tuple[_Check, int, int]]:
    """Each with the rows that met its test, and the rows in all."""
    engine, failing = scope.engine, []
    for start in range(0, len(checks), _TESTS_PER_QUERY):
        batch = checks[start : start + _TESTS_PER_QUERY]
        rows = scope.rows([check.column for check in batch])
        rows = engine.dialect.render("session/rows", relation=rows, limit=limit)
        tests = [batch[0].column.sql.both([]), *(check.test for check in batch)]
        [sums] = engine.rows("profile/sums", rows=f"({rows})", tests=tests, weighted=False)
        total, *counts = (int(each or 0) for each in sums[::2])
        counted = zip(batch, counts, strict=True)
        failing += [(check, met, total) for check, met in counted if check.fails(met, total)]
    return failing


def _warning(check: _Check, met: int, total: int, table: str) -> str:
    name = check.column.name
    if check.condition is None:
        return (
            f'In {met:,} of the rows of {table}, "{name}" differs from a value of the run only in '
            "letter case or padding, and so meets no rule on it. Mend the data."
        )
    advice = (
        f'If they are of another period, mine again with --exclude "{name}".'
        if check.column.type.family == "moment" and not check.column.type.is_time_of_day
        else f'Check that "{name}" is filled in, in the same unit and spelling.'
    )
    return (
        f"{check.condition.words} held for {100 * check.share:.3g}% or more of the mined rows, but "
        f"holds for {met:,} of the {total:,} in {table}. {advice}"
    )
