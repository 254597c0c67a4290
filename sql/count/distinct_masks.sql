{# One row per class and distinct mask, weighted by the rows that share it. #}
{% set keys %}class_id{% for lane in range(lane_count) %}, m{{ lane }}{% endfor %}{% endset %}
SELECT {{ keys }}, CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS weight
FROM {% if first_rows %}(SELECT * FROM ({{ masks }}) AS masks LIMIT {{ first_rows }}){% else %}({{ masks }}){% endif %} AS masks
GROUP BY {{ keys }}
