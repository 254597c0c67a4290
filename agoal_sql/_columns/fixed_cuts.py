"""The cuts that the target has no say in: the description's, and those of --binning."""

from agoal_sql._columns.cuts import quantile_cuts, width_cuts
from agoal_sql._columns.profile import Profile
from agoal_sql._columns.scope import Scope
from agoal_sql._model.column import Column
from agoal_sql._model.options import MineOptions
from agoal_sql._model.types import Key


def fixed_cuts(scope: Scope, profile: Profile, options: MineOptions) -> dict[Column, list[Key]]:
    cuts, by_width = {}, {}
    for column, buckets in profile.continuous.items():
        bins = column.spec.bins or options.bins
        if buckets is None:
            cuts[column] = column.cuts
        elif options.binning == "width":
            by_width[column] = bins
        elif options.binning == "quantile" or column.spec.bins:
            cuts[column] = quantile_cuts(buckets, profile.estimated_depths(buckets), bins)
    if by_width:
        cuts |= width_cuts(scope.engine, scope.rows(list(by_width)), by_width)
    for column, chosen in cuts.items():
        if column.spec.labels and len(column.spec.labels) != len(chosen) + 1:
            scope.engine.reporter.warn(
                f'Equal values leave "{column.name}" with {len(chosen) + 1} bins, so its labels '
                "are not used. Give it cuts in the description."
            )
    return cuts
