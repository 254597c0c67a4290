"""One class per kind of run. Each says what its rows are, how they are stored and recounted."""

from agoal_sql._model.kinds.mean_ranges import MeanRangeRun
from agoal_sql._model.kinds.mean_rules import MeanRuleRun
from agoal_sql._model.kinds.ranges import RangeRun
from agoal_sql._model.kinds.regions import RegionRun
from agoal_sql._model.kinds.rules import RuleRun
from agoal_sql._model.run import Run

_CLASSES: list[type[Run]] = [
    RuleRun,
    MeanRuleRun,
    RangeRun,
    MeanRangeRun,
    RegionRun,
]
KINDS = {each.kind: each for each in _CLASSES}
