"""What each kind of run brings to the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from agoal_sql._report.answers import PremiseWords
from agoal_sql._report.heat_maps import goal_heat_charts
from agoal_sql._report.listing import Entries, range_entries, region_entries, rule_entries
from agoal_sql._report.phrases import Phrases
from agoal_sql._report.profiles import goal_profiles
from agoal_sql._report.room import Room
from agoal_sql._report.scatter import scatters


@dataclass(frozen=True)
class Presentation:
    """Its template, `kinds/<kind>.html`, has the macros `section` and `key`."""

    premise_words: PremiseWords
    entries: Entries  # Of its table.
    max_entries: Callable[[Room], int]
    charts: Callable[[Any, Room], Sequence[object]]
    anchor: str
    heading: str
    # Whether its findings cannot be understood without the charts, so a notebook has them too.
    needs_charts: bool = False


# In the order of their sections of charts.
PRESENTATIONS = {
    "ranges": Presentation(
        Phrases.range,
        range_entries,
        attrgetter("listed_ranges"),
        goal_profiles,
        anchor="columns",
        heading="Along each column",
    ),
    "regions": Presentation(
        Phrases.region,
        region_entries,
        attrgetter("listed_regions"),
        goal_heat_charts,
        anchor="pairs",
        heading="Two columns at a time",
        needs_charts=True,
    ),
    "rules": Presentation(
        Phrases.rule,
        rule_entries,
        attrgetter("listed_rules"),
        scatters,
        anchor="overview",
        heading="All rules at a glance",
    ),
}
