"""The steps from targets and numeric columns to optimized ranges, in their order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agoal_sql._arrays import Ints
from agoal_sql._columns import roles
from agoal_sql._columns.buckets import SHARED_SCAN_COLUMNS, BucketCounter, Buckets
from agoal_sql._columns.cuts import readable_ends
from agoal_sql._columns.scope import Scope
from agoal_sql._columns.tallies import Hits
from agoal_sql._columns.target import Target
from agoal_sql._errors import InputError
from agoal_sql._model.column import Column
from agoal_sql._model.conditions import Range
from agoal_sql._model.options import RangeOptions
from agoal_sql._ranges.bucketing import count_buckets, refine
from agoal_sql._ranges.objectives import Aim, Optimum, open_buckets, optimize
from agoal_sql._stats.correction import interval_choices

_PROFILE_BARS = 40
_FIRST_REFINEMENT = 20_000
_REFINEMENT_GROWTH = 8
# With no more tests than this, reading them again for each column of a stored table is quicker
# than unpivoting the columns into one scan.
_TESTS_CHEAP_TO_REREAD = 32


@dataclass(frozen=True)
class OptimalRange:
    objective: str
    threshold: float
    condition: Range
    readable_ends: tuple[str, str]
    covered: int
    hits: int
    rows_below: int
    is_exact: bool
    score: float
    bound: float


@dataclass(frozen=True)
class Finding:
    """One goal along one column."""

    aim: Aim
    column: Column
    buckets: int
    ranges: list[OptimalRange]
    best_confidence: float  # Of any bucket: what the support objective could ask for at most.
    bar_lows: list[str]
    bar_highs: list[str]
    bar_covered: Ints
    bar_hits: Ints


@dataclass(frozen=True)
class Found:
    aims: list[Aim]
    findings: list[Finding]
    skipped: dict[Column, str]


def find_ranges(
    scope: Scope,
    goals: Sequence[tuple[Target, Sequence[int]]],
    columns: Sequence[Column],
    options: RangeOptions,
    *,
    named: bool,
    is_cheap_to_scan: bool,
) -> Found:
    """The scope's filters include --given; the targets were counted without it."""
    targets = [target for target, _ in goals]
    if len(targets) == 1 and targets[0].missing:
        target = targets[0].column
        scope = replace(scope, filters=(*scope.filters, target.is_present(target.source_sql)))
    aims, tests = _aims(goals, options)
    rows = scope.rows([*columns, *(target.column for target in targets)])
    apart = is_cheap_to_scan and not scope.filters and len(tests) <= _TESTS_CHEAP_TO_REREAD
    weighted, per_scan = scope.weight is not None, 1 if apart else SHARED_SCAN_COLUMNS
    total = max(sum(target.weights) + target.missing for target in targets)
    counter = BucketCounter(
        scope.engine, rows, Hits(tuple(tests), total), weighted=weighted, columns_per_scan=per_scan
    )
    bucketing = count_buckets(scope, counter, columns, options.buckets, options.seed)
    found = {buckets.column: buckets for buckets in bucketing.buckets}
    counted, identifiers = {column: found[column] for column in columns}, bucketing.identifiers

    skipped, findings = {}, []
    for column, buckets in counted.items():
        if column in identifiers and not named:
            skipped[column] = roles.IDENTIFIER
        elif not len(buckets):
            skipped[column] = roles.ALL_MISSING
        elif len(buckets) == 1 and buckets.is_finest[0]:
            skipped[column] = roles.CONSTANT
        else:
            scope.engine.reporter.step(f'Optimizing the ranges of "{column.name}"')
            findings += _along(counter, buckets, aims, options)
    if not findings and not any(map(len, counted.values())):
        raise InputError(
            "No numeric column has a value in the chosen rows. Loosen --given or --where."
        )
    return Found(aims, findings, skipped)


def _aims(
    goals: Sequence[tuple[Target, Sequence[int]]], options: RangeOptions
) -> tuple[list[Aim], list[str]]:
    aims, tests = [], list[str]()
    for target, wanted in goals:
        covered_test = None
        if target.has_goal_sql and len(goals) > 1:
            covered_test = len(tests)
            tests.append(target.has_goal_sql)
        for goal in wanted:
            if target.weights[goal]:
                aims.append(Aim(target, goal, len(tests), covered_test, options))
                tests.append(target.goals[goal].test(target.column.alias))
    return aims, tests


def _along(
    counter: BucketCounter, coarse: Buckets, aims: Sequence[Aim], options: RangeOptions
) -> list[Finding]:
    buckets, most = coarse, _FIRST_REFINEMENT
    optima = [optimize(aim, buckets) for aim in aims]
    while options.exact:
        is_open = open_buckets([optimum for each in optima for optimum in each], len(buckets))
        if not is_open.any():
            break
        buckets = refine(counter, buckets, is_open, most)
        optima = [optimize(aim, buckets) for aim in aims]
        most *= _REFINEMENT_GROWTH
    # Refinement follows the target, so then any value could have become an end.
    is_free = options.exact and not coarse.is_finest.all()
    places = int(coarse.depths.sum()) if is_free else len(coarse)

    starts = _bar_starts(coarse.depths)
    show = coarse.column.type.show
    lows = [show(coarse.low(start)) for start in starts]
    highs = [show(coarse.high(stop - 1)) for stop in [*starts[1:], len(coarse)]]
    findings = []
    for aim, each in zip(aims, optima, strict=True):
        depths, hits = aim.counts_in(buckets)
        ranges = [found for optimum in each if (found := _range(optimum, buckets, depths, places))]
        best = float((hits / np.maximum(depths, 1)).max())
        bars = (np.add.reduceat(counts, starts) for counts in aim.counts_in(coarse))
        findings.append(Finding(aim, coarse.column, len(coarse), ranges, best, lows, highs, *bars))
    return findings


def _bar_starts(depths: Ints) -> list[int]:
    middles = np.cumsum(depths) - depths / 2
    bars = np.floor(middles * _PROFILE_BARS / depths.sum())
    starts: list[int] = np.flatnonzero(np.append(True, bars[1:] != bars[:-1])).tolist()
    return starts


def _range(optimum: Optimum, buckets: Buckets, depths: Ints, places: int) -> OptimalRange | None:
    span, bound = optimum.span, optimum.bound
    if span is None:
        return None
    is_exact = bound is None or bound.is_reached()
    one_sided = span.first == 0 or span.last == len(buckets) - 1
    condition = Range(
        column=buckets.column,
        low=buckets.low(span.first),
        high=buckets.high(span.last),
        choices=interval_choices(places, one_sided=one_sided),
    )
    return OptimalRange(
        optimum.objective,
        float(optimum.threshold),
        condition,
        readable_ends(buckets, span.first, span.last),
        span.covered,
        span.hits,
        int(depths[: span.first].sum()),
        is_exact,
        float(optimum.score),
        float(optimum.score if bound is None or is_exact else bound.limit),
    )
