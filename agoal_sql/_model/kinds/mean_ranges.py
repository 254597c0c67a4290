"""A run of `ranges` on an amount: where along each column its mean is high, and where low."""

from types import MappingProxyType

from agoal_sql._model.kinds.amount_run import AmountRun
from agoal_sql._model.kinds.ranges import AlongColumnsRun
from agoal_sql._value_type import value_type


@value_type(kw_only=True)
class MeanRangeRun(AlongColumnsRun, AmountRun):
    """`mean_profiles` has a row per goal and column: the amount in bars of about equal depth."""

    kind = "mean_ranges"
    side_table_names = ("mean_profiles",)
    views = ("agoal_mean_ranges",)
    objective_names = MappingProxyType(
        {"mean": "Most extreme", "support": "Widest", "gain": "Best balance"}
    )
