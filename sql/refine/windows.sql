{# One row per cut and cell of the window around it, in order: the cell's least and greatest value,
   its rows, and the sums of their values and of their squared values. #}

{# Cells are numbered away from the cut as it stands: from 0 up, and from -1 down. They widen with
   the distance, so one look is enough to confirm a cut. #}
{% macro cell_of(cut, cells) %}
{% set root = "sqrt(sqrt(abs(CAST(%s AS DOUBLE) - %s)))" % (cut.key, cut.origin) %}
CASE WHEN {{ cut.is_below }}
    THEN -1 - CAST(floor(least({{ root }} * {{ cut.scale_below }}, {{ cells }})) AS INTEGER)
    ELSE CAST(floor(least({{ root }} * {{ cut.scale_above }}, {{ cells }})) AS INTEGER)
END
{%- endmacro %}

{% macro sums() %}
{{ d.as_text("min(x)") }} AS low, {{ d.as_text("max(x)") }} AS high,
sum(weight) AS row_count, sum(weight * row_value) AS total, sum(weight * row_value * row_value) AS squares
{%- endmacro %}

SELECT * FROM (
    {% for scan in scans %}
    {% if scan | length == 1 %}
    {% set cut = scan[0] %}
    SELECT {{ cut.id }} AS cut_id, cell, {{ sums() }}
    FROM (
        SELECT {{ cut.key }} AS x, CAST(weight AS DOUBLE) AS weight, {{ cut.value }} AS row_value, {{ cell_of(cut, cells) }} AS cell
        FROM {{ rows }} AS scoped
        WHERE {{ cut.test }}
    ) AS in_window
    GROUP BY cell
    {% else %}
    {# Several cuts of one type share a scan. #}
    SELECT cut_id, cell, {{ sums() }}
    FROM (
        SELECT CAST(weight AS DOUBLE) AS weight,
            {% call(cut) d.each_row(scan, ["cut_id", "x", "row_value", "cell"]) %}
            {{ cut.id }}, {{ cut.key }}, {{ cut.value }}, CASE WHEN {{ cut.test }} THEN {{ cell_of(cut, cells) }} END
            {% endcall %}
        FROM {{ rows }} AS scoped
        WHERE {{ scan | map(attribute="test") | join(" OR ") }}
    ) AS stacked
    WHERE cell IS NOT NULL
    GROUP BY cut_id, cell
    {% endif %}
    {{ "UNION ALL" if not loop.last }}
    {% endfor %}
) AS cells
ORDER BY cut_id, cell
