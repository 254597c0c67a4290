"""The tables that a run of rules keeps beside them: its gains, and its columns' conditions."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from agoal_sql._arrays import table_of, to_arrow
from agoal_sql._search.answers import Answer
from agoal_sql._search.mining import Mined
from agoal_sql._shortlist.gains import at_or_above, probabilities
from agoal_sql._shortlist.picking import HELD_OUT, SEARCHED
from agoal_sql._stats.correction import adjusted
from agoal_sql._stats.measures import p_values


def gains_rows(answers: Sequence[Answer], *, has_holdout: bool) -> pa.Table:
    """Per goal, a row for each probability that some row gets, from the highest down."""
    tables, first_id = [], 1
    for number, answer in enumerate(answers):
        by_entry = probabilities(answer.by_mask, answer.base, answer.weights)
        steps = np.array(sorted(set(by_entry.tolist()), reverse=True))
        flagged, caught = at_or_above(answer.by_mask, by_entry, steps, SEARCHED)
        held = at_or_above(answer.by_mask, by_entry, steps, HELD_OUT)
        is_known = np.full(len(steps), has_holdout)
        columns = {
            "step_id": np.arange(first_id, first_id + len(steps)),
            "goal_number": np.full(len(steps), number),
            "probability": steps,
            "flagged": flagged,
            "caught": caught,
            "holdout_flagged": to_arrow(held[0], is_known),
            "holdout_caught": to_arrow(held[1], is_known),
        }
        tables.append(table_of(columns))
        first_id += len(steps)
    return pa.concat_tables(tables)


def single_rows(mined: Mined) -> pa.Table:
    """Per goal, a row for each condition that is worth showing alone."""
    tables, first_id = [], 1
    for number, searched in enumerate(mined.searched):
        shown, conclusion = searched.singles.worth_showing(mined.space), searched.singles.conclusion
        chance = p_values(shown.hits, shown.covered, conclusion.rows, conclusion.total)
        columns = {
            "single_id": np.arange(first_id, first_id + len(shown.ids)),
            "goal_number": np.full(len(shown.ids), number),
            "condition_id": mined.stored_ids[shown.ids],
            "covered": shown.covered,
            "hits": shown.hits,
            "p_adjusted": adjusted(chance, mined.space.choices_of(shown.premises)),
        }
        tables.append(table_of(columns))
        first_id += len(shown.ids)
    return pa.concat_tables(tables)
