{# One row per column, value and goal, for each column's most frequent values. A missing value is
   NULL, and always comes. With no `most`, all values come, without each column's two totals. #}
WITH counts AS (
    {% for column in columns %}
    SELECT
        {{ loop.index0 }} AS column_id,
        {{ d.as_plain_text("cleaned") }} AS value,
        goal,
        count(*) AS row_count,
        {{ "sum(weight)" if weighted else "count(*)" }} AS total
    FROM (SELECT {{ column }} AS cleaned, goal, weight FROM {{ rows }} AS scoped) AS picked
    GROUP BY cleaned, goal
    {{ "UNION ALL" if not loop.last }}
    {% endfor %}
)
{% if not most %}
SELECT column_id, value, goal, row_count, CAST(total AS BIGINT) AS total FROM counts
{% else %},
totals AS (
    SELECT *, sum(total) OVER (PARTITION BY column_id, value) AS value_total FROM counts
),
ranked AS (
    SELECT *, dense_rank() OVER (
        PARTITION BY column_id ORDER BY value IS NULL, value_total DESC, value
    ) AS place
    FROM totals
),
summed AS (
    SELECT
        *,
        max(CASE WHEN value IS NULL THEN 0 ELSE place END) OVER (PARTITION BY column_id) AS value_count,
        sum(CASE WHEN value IS NULL THEN 0 ELSE total END) OVER (PARTITION BY column_id) AS filled
    FROM ranked
)
SELECT column_id, value, goal, row_count, CAST(total AS BIGINT) AS total, value_count,
    CAST(filled AS BIGINT) AS filled
FROM summed
WHERE place <= {{ most }} OR value IS NULL
{% endif %}
