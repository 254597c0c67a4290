{# One row per column and cell of its even grid: its depth and its tally. It reads the rows of
   `profile/tallied`. A value that is missing or off the grid is in no cell. #}
{% from "profile/tally_terms.sql" import aggregated, fetched %}
WITH celled AS (
    SELECT *
        {% for key, grid in columns %}
        , {{ d.floor_as_byte("(CAST(%s AS DOUBLE) - (%.17e)) * %.17e" % (key, grid.middle, grid.scale)) }} AS cell_{{ loop.index0 }}
        {% endfor %}
    FROM {{ rows }} AS tallied
),
counted AS (
    SELECT
        CASE{% for column in columns %} WHEN cell_{{ loop.index0 }} IS NOT NULL THEN {{ loop.index0 }}{% endfor %} END AS column_id,
        coalesce({% for column in columns %}cell_{{ loop.index0 }}, {% endfor %}0) AS cell,
        CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS depth
        {% for term in terms %}
        , {{ fetched(aggregated(term, loop.index0), false) }} AS tally_{{ loop.index0 }}
        {% endfor %}
    FROM celled
    GROUP BY GROUPING SETS ({% for column in columns %}(cell_{{ loop.index0 }}){{ ", " if not loop.last }}{% endfor %})
)
SELECT * FROM counted WHERE column_id IS NOT NULL ORDER BY column_id, cell
