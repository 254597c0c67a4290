"""A rule less one of its conditions. A condition that is left alone may become its opposite."""

from dataclasses import replace

from agoal_sql._refining.beam import Beam, Grown
from agoal_sql._shortlist.selection import without_each


def shorter_forms(beam: Beam, rule: Grown) -> list[Grown]:
    forms = [
        replace(rule, terms=terms, choices=beam.choices(terms, len(terms)))
        for terms in without_each(rule.terms)
        if terms
    ]
    if -rule.sign not in beam.response.signs:
        return forms
    return [_on_fewer_rows(beam, each) if len(each.terms) == 1 else each for each in forms]


def _on_fewer_rows(beam: Beam, rule: Grown) -> Grown:
    """A condition and its opposite say the same, and the one on fewer rows reads better."""
    [term], sample = rule.terms, beam.sample
    feature, first = sample.features[term.feature], sample.firsts[term.feature]
    rows = sample.without_rules(beam.response).rows[0, first : first + feature.size + 1]
    if rows[-1]:  # Rows with no value meet neither, so the two differ.
        return rule
    others = tuple(cell for cell in range(feature.size) if cell not in term.cells)
    if not 0 < rows.take(others).sum() < rows.sum() / 2:
        return rule
    has_gap = others[-1] - others[0] >= len(others)
    if has_gap and feature.is_ordered and not feature.wraps:
        return rule
    return replace(rule, terms=(term._replace(cells=others),), sign=-rule.sign)
