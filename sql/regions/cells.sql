{# One row per cell, goal and side of the holdout that has rows, in the order of the cells: its
   weight. The cells of all the grids are numbered in one run, so that the grids share the scan.
   A row that lacks either value of a pair is in cell -1. A filter on it would make the engine
   search for each bucket twice. #}
WITH bucketed AS (
    SELECT goal, held, weight
        {% for axis in axes %}
        , {{ axis }} AS bucket_{{ loop.index0 }}
        {% endfor %}
    FROM {{ rows }} AS scoped
),
placed AS (
    SELECT goal, held, weight, {{ d.each_of(cells) if cells | length > 1 else cells[0] }} AS cell
    FROM bucketed
)
SELECT
    coalesce(cell, -1) AS cell_id, goal, held,
    CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS total
FROM placed
GROUP BY cell, goal, held
ORDER BY cell_id
