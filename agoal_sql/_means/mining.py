"""The steps from an amount and the columns to rules whose effects add up, in their order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import Floats
from agoal_sql._columns.amount import Amount, sum_premises
from agoal_sql._columns.amount_sums import Sums
from agoal_sql._columns.fixed_cuts import fixed_cuts
from agoal_sql._columns.profile import profile_columns
from agoal_sql._columns.roles import nothing_to_mine
from agoal_sql._columns.scope import Scope
from agoal_sql._means.column_means import profile_rows, telling_conditions
from agoal_sql._model.column import Column
from agoal_sql._model.options import MineOptions
from agoal_sql._model.premise import Conjunction
from agoal_sql._refining.effort import Effort
from agoal_sql._refining.feature_list import list_features
from agoal_sql._refining.growing import strongest_conditions
from agoal_sql._refining.refiner import Refiner
from agoal_sql._shortlist.amount_response import AmountResponse
from agoal_sql._shortlist.picking import SEARCHED, Contest, ShortList, decide
from agoal_sql._shortlist.proposal import Proposal, TestableRows
from agoal_sql._value_type import value_type

# A rule's side, high or low, is a choice whatever --goal says.
_SIDES = 2


@value_type
class MeanRules:
    rules: list[Proposal]  # The short list comes first, the strongest rule leading.
    sums: list[Sums]  # Over the searched rows, and then the held-out ones.
    base: float
    effects: Floats  # Of the short list.
    skipped: dict[Column, str]
    profiles: pa.Table  # The mean along each column that matters.


def mine_mean_rules(
    scope: Scope,
    amount: Amount,
    columns: Sequence[Column],
    signs: tuple[int, ...],
    options: MineOptions,
    *,
    named: bool,
) -> MeanRules:
    engine, own = scope.engine, amount.column
    if amount.missing:
        scope = replace(scope, filters=(*scope.filters, own.is_present(own.source_sql)))
    profile = profile_columns(scope, None, columns, options.seed, named=named, also_sampled=[own])
    usable = [column for column in columns if column not in profile.skipped]
    if not usable:
        raise nothing_to_mine(profile.skipped)

    def with_amount(rows: str) -> str:
        return engine.dialect.render(
            "amounts/with_amount", rows=rows, capped=amount.forms.capped_sql
        )

    sample = profile.sample()
    refiner = Refiner(
        engine=engine,
        profile=profile,
        fixed_cuts=fixed_cuts(scope, profile, options),
        is_whole=sample.is_whole,
        max_length=options.max_length,
        effort=Effort.for_each_of(1),
        goal_choices=_SIDES,
    )
    contests = [Contest(AmountResponse.of(amount.moments, signs), [])]
    contests = refiner.propose(with_amount(sample.table), contests, [usable], strongest_conditions)
    searched = with_amount(sample.table if sample.is_whole else scope.rows([*usable, own]))
    contests = refiner.settle(with_amount(sample.table), searched, contests)
    engine.reporter.step("Summing the rules")
    on_sample = None if sample.is_whole else TestableRows(with_amount(sample.table))
    [short_list] = decide(engine, TestableRows(searched), contests, on_sample)

    chosen = short_list.model.chosen
    listed = [_subjects(short_list.counted[place].proposal) for place in chosen]
    others = [
        place
        for place, rule in enumerate(short_list.counted)
        if rule.is_admitted and _subjects(rule.proposal) not in listed
    ]
    rules = [short_list.counted[place].proposal for place in (*chosen, *others)]
    sums = sum_premises(scope, amount, [Conjunction(rule.conditions) for rule in rules])
    base, *effects = _effects(amount, short_list, sums[SEARCHED])
    features = list_features(profile, refiner.fixed_cuts, usable)
    either_side = AmountResponse.of(amount.moments, (1, -1))
    telling = telling_conditions(engine, with_amount(sample.table), features, either_side)
    profiles = profile_rows(engine, sample.table, amount.forms, telling)
    return MeanRules(rules, sums, base, np.array(effects), profile.skipped, profiles)


def _subjects(rule: Proposal) -> tuple[int, set[str]]:
    return rule.sign, {condition.subject for condition in rule.conditions}


def _effects(amount: Amount, short_list: ShortList, sums: Sums) -> list[float]:
    """The base and each rule's effect, by least squares on the amounts as they are.

    Then the predicted amounts of a rule's rows add up to its total. Where one row would decide
    them, the capped amounts are used.
    """
    model, by_mask, forms = short_list.model, short_list.by_mask, amount.forms
    if amount.has_outlier and model.chosen:
        base, *effects = np.append(model.base, model.weights) / forms.capped_scale
        return [float(forms.centre) + base, *effects]
    count, mean = len(model.chosen), amount.total / amount.rows
    design = np.column_stack([np.ones(len(by_mask.rows)), by_mask.meets(range(count))])
    shared_rows = (design.T * by_mask.rows) @ design
    # Totals are exact, so taking the mean out of them first loses no digit.
    excess = [float(sums.totals[i] - int(sums.covered[i]) * mean) for i in range(count)]
    base, *effects = np.linalg.lstsq(shared_rows, [0.0, *excess], rcond=None)[0].tolist()
    return [float(mean) + base, *effects]
