"""A rule less one of its conditions."""

from dataclasses import replace

from agoal_sql._refining.beam import Beam, Grown, sub_premises


def shorter_forms(beam: Beam, rule: Grown) -> list[Grown]:
    forms = [
        replace(rule, terms=terms, choices=beam.choices(terms, len(terms)))
        for terms in sub_premises(rule.terms)
        if terms
    ]
    if len(rule.terms) == 2 and -rule.sign in beam.response.signs:
        return [_on_fewer_rows(beam, each) for each in forms]
    return forms


def _on_fewer_rows(beam: Beam, rule: Grown) -> Grown:
    """Of a condition and its opposite, which say the same, the one on fewer rows is the news."""
    [term], sample = rule.terms, beam.sample
    feature, first = sample.features[term.feature], sample.firsts[term.feature]
    others = tuple(cell for cell in range(feature.size) if cell not in term.cells)
    rows = sample.without_rules(beam.response).rows[0, first : first + feature.size + 1]
    if rows[feature.size] or not 0 < rows.take(others).sum() < rows.sum() / 2:
        return rule
    if feature.is_ordered and others[-1] - others[0] >= len(others):  # They are not one run.
        return rule
    return replace(rule, terms=(term._replace(cells=others),), sign=-rule.sign)
