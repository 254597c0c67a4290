{# One row per cut and cell of the window around it: the cell's least and greatest value, its rows,
   and the sums of the response and of its square.

   The cuts share one scan. Each row gets a bit for every window that it is in, and is joined to
   those. Cells 0, 1, ... lie at or above a cut, and -1, -2, ... below it. They are narrowest at the
   cut, so one look is enough to confirm it. #}
{% from "columns/predicates.sql" import picked %}
WITH masked AS (
    SELECT *, CAST(0 AS BIGINT)
        {% for cut in cuts %}
        + CASE WHEN {{ cut.test }} THEN {{ 2 ** loop.index0 }} ELSE 0 END
        {% endfor %}
        AS mask
    FROM {{ rows }} AS scoped
),
paired AS (
    SELECT {{ d.small_side("cuts") }} cuts.*, CAST(weight AS DOUBLE) AS weight,
        {{ picked("key_no", keys) }} AS x,
        {{ picked("value_no", values) }} AS row_value
    FROM masked
    JOIN (VALUES
        {% for cut in cuts %}
        ({{ loop.index0 }}, {{ 2 ** loop.index0 }}, {{ keys.index(cut.key) }}, {{ values.index(cut.value) }}, {{ cut.exact }}, {{ cut.as_double }}, {{ cut.scale_below }}, {{ cut.scale_above }}){{ "," if not loop.last }}
        {% endfor %}
    ) AS cuts (cut_id, own_bit, key_no, value_no, exact_cut, cut_as_double, scale_below, scale_above) ON mask & own_bit <> 0
),
measured AS (SELECT *, sqrt(sqrt(abs(CAST(x AS DOUBLE) - cut_as_double))) AS fourth_root FROM paired)
SELECT cut_id,
    CASE WHEN x < exact_cut
        THEN -1 - CAST(floor(least(fourth_root * scale_below, {{ cells }})) AS INTEGER)
        ELSE CAST(floor(least(fourth_root * scale_above, {{ cells }})) AS INTEGER)
    END AS cell,
    {{ d.as_text("min(x)") }} AS low, {{ d.as_text("max(x)") }} AS high,
    sum(weight) AS row_count, sum(weight * row_value) AS total, sum(weight * row_value * row_value) AS squares
FROM measured
GROUP BY 1, 2
ORDER BY 1, 2
