{# One row per sampled row: its cell of each feature, its weight, and what its value follows from.
   The cells come as columns, to test, and as one list, to sum by. #}
SELECT *, {{ d.list(names) }} AS cells
FROM (
    SELECT
        {% for cell in cells %}
        CAST({{ cell }} AS INTEGER) AS {{ names[loop.index0] }},
        {% endfor %}
        CAST(weight AS DOUBLE) AS weight,
        0 AS held,
        {{ kept }}
    FROM {{ rows }} AS sampled
) AS bucketed
