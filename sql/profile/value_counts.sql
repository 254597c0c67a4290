{# One row per column, value and goal, for each column's most frequent values. A missing value is
   NULL, and always comes. With no `most`, all values come, without each column's two totals. #}

{% macro by_value_and_goal(rows) %}
SELECT cleaned, goal, count(*) AS row_count, {{ "sum(weight)" if weighted else "count(*)" }} AS total
FROM {{ rows }} AS picked
GROUP BY cleaned, goal
{% endmacro %}

{# Grouping by the value alone takes a quarter less time. The sum of goals 0 and 1 counts the 1s. #}
{% macro by_value_of_two_goals(rows) %}
SELECT cleaned, goal, row_count, row_count AS total
FROM (
    SELECT cleaned, goal, CASE WHEN goal = 1 THEN ones ELSE of_both - ones END AS row_count
    FROM (SELECT cleaned, count(*) AS of_both, sum(goal) AS ones FROM {{ rows }} AS picked GROUP BY cleaned) AS by_value
    CROSS JOIN (VALUES (0), (1)) AS goals (goal)
) AS by_goal
WHERE row_count > 0
{% endmacro %}

{% set counted = by_value_of_two_goals if goal_count == 2 and not weighted else by_value_and_goal %}
WITH counts AS (
    {% for column in columns %}
    SELECT {{ loop.index0 }} AS column_id, {{ d.as_plain_text("cleaned") }} AS value, goal, CAST(row_count AS BIGINT) AS row_count, total
    FROM ({{ counted("(SELECT %s AS cleaned, goal, weight FROM %s AS scoped)" % (column, rows)) }}) AS counted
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
