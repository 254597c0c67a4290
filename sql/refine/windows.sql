{# One row per cut and cell of the window around it, in order: the cell's least and greatest value,
   its rows, and the sums of their values and of their squared values. The cut as it stands
   is always a border between cells. #}
SELECT * FROM (
    {% for cut in cuts %}
    SELECT {{ loop.index0 }} AS cut_id, cell, {{ d.as_text("min(x)") }} AS low, {{ d.as_text("max(x)") }} AS high,
        sum(weight) AS row_count, sum(weight * row_value) AS total, sum(weight * row_value * row_value) AS squares
    FROM (
        SELECT {{ cut.key }} AS x, CAST(weight AS DOUBLE) AS weight, {{ cut.value }} AS row_value,
            CAST(floor(least(greatest((CAST({{ cut.key }} AS DOUBLE) - {{ cut.origin }}) * {{ cut.scale }}, -1), {{ cells }})) AS INTEGER)
                + CASE WHEN {{ cut.is_below }} THEN 0 ELSE 1 END AS cell
        FROM {{ rows }} AS scoped
        WHERE {{ cut.test }}
    ) AS in_window
    GROUP BY cell
    {{ "UNION ALL" if not loop.last }}
    {% endfor %}
) AS cells
ORDER BY cut_id, cell
