"""What each kind of run brings to the report."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import attrgetter
from typing import Any

from agoal_sql._output.deciding_columns import deciding_columns
from agoal_sql._report.answers import PremiseWords
from agoal_sql._report.budget import PageBudget
from agoal_sql._report.effects import effect_charts
from agoal_sql._report.gains_curves import gains_curves
from agoal_sql._report.heat_maps import goal_heat_charts
from agoal_sql._report.listing import Entries, range_entries, region_entries, rule_entries
from agoal_sql._report.outcomes import MEAN, RATE, Outcome
from agoal_sql._report.phrases import Phrases
from agoal_sql._report.profiles import goal_profiles
from agoal_sql._report.scatter import scatters
from agoal_sql._report.telling_columns import telling_columns, telling_means
from agoal_sql._value_type import value_type


@value_type
class Section:
    # Its place in the page's address, and the macro of the kind's template that draws it.
    anchor: str
    heading: str
    charts: Callable[[Any, PageBudget], Sequence[object]]
    # For charts without which the answer cannot be understood.
    is_in_notebook: bool = False


@value_type
class Presentation:
    """Its template, `kinds/<kind>.html`, has the macro `key`, and one for each section."""

    subject: str  # What was searched for.
    outcome: Outcome
    premise_words: PremiseWords
    entries: Entries  # Of its table.
    max_entries: Callable[[PageBudget], int]
    sections: tuple[Section, ...]
    deciding_columns: Callable[[Any], list[str]] = lambda run: []


PRESENTATIONS = {
    "rules": Presentation(
        "rules",
        RATE,
        Phrases.rule,
        rule_entries,
        attrgetter("listed_rules"),
        (
            Section("gains", "What the rules catch", gains_curves),
            Section("telling", "Which columns matter", telling_columns),
            Section("overview", "All rules at a glance", scatters),
        ),
        deciding_columns,
    ),
    "mean_rules": Presentation(
        "rules for a mean",
        MEAN,
        Phrases.rule,
        rule_entries,
        attrgetter("listed_rules"),
        (
            Section("effects", "How the rules add up", effect_charts, is_in_notebook=True),
            Section("telling_means", "Which columns matter for the mean", telling_means),
        ),
    ),
    "ranges": Presentation(
        "ranges",
        RATE,
        Phrases.range,
        range_entries,
        attrgetter("listed_ranges"),
        (Section("columns", "Along each column", partial(goal_profiles, RATE)),),
    ),
    "mean_ranges": Presentation(
        "ranges for a mean",
        MEAN,
        Phrases.range,
        range_entries,
        attrgetter("listed_ranges"),
        (Section("means", "The mean along each column", partial(goal_profiles, MEAN)),),
    ),
    "regions": Presentation(
        "regions",
        RATE,
        Phrases.region,
        region_entries,
        attrgetter("listed_regions"),
        (Section("pairs", "Two columns at a time", goal_heat_charts, is_in_notebook=True),),
    ),
}
