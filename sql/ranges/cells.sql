{# One row per column and cell of its grid that holds any rows: its least and greatest value, its
   depth and its tally. It reads the rows of `profile/stacked`, where the cell is `section`. #}
{% from "profile/tally_terms.sql" import aggregated, fetched %}
{# A constant in GROUP BY would cost a third more time. #}
SELECT
    {{ "column_id" if column_count > 1 else 0 }} AS column_id,
    section AS cell,
    {{ d.as_text("min(value)") }} AS low,
    {{ d.as_text("max(value)") }} AS high,
    CAST(min(value) = max(value) AS INTEGER) AS is_one_value,
    CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS depth
    {% for term in terms %}
    , {{ fetched(aggregated(term, loop.index0), is_wide) }} AS tally_{{ loop.index0 }}
    {% endfor %}
FROM {{ rows }} AS stacked
GROUP BY section{{ ", column_id" if column_count > 1 }}
