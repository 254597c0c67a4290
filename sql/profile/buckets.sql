{# One row per column and bucket, in order: its least and greatest value, its depth, and the weight
   that meets each test.

   Rows are counted per cell, and neighbouring cells are merged into buckets of equal depth. A cell
   is one value, or one step of a grid. Only cells are sorted, and equal values share a cell. A
   column may be limited to zones: then no bucket spans two.

   `tests` come in packs that share one sum, with `bits` for each. #}
{% set counts_flags = not weighted and tests | map("length") | max == 1 if tests else false %}
{% macro per_column(part) %}
{% if columns | length == 1 %}{{ columns[0][part] }}
{% else %}CASE column_id{% for column in columns %} WHEN {{ loop.index0 }} THEN {{ column[part] }}{% endfor %} END
{% endif %}
{% endmacro %}
WITH tested AS (
    SELECT *
        {% for pack in tests %}
        {% if counts_flags %}
        , {{ pack[0] }} AS meets_{{ loop.index0 }}
        {% else %}
        , {% for test in pack %}CASE WHEN {{ test }} THEN CAST(weight AS BIGINT) * {{ 2 ** (bits * loop.index0) }} ELSE 0 END{{ " + " if not loop.last }}{% endfor %} AS meets_{{ loop.index0 }}
        {% endif %}
        {% endfor %}
    FROM {{ rows }} AS scoped
),
unpivoted AS (
    SELECT
        {{ "0 AS " if columns | length == 1 }}column_id,
        {{ per_column("value") }} AS value,
        {{ per_column("present") }} AS present,
        {{ per_column("cell") if columns[0].cell else 0 }} AS cell,
        {{ per_column("zone") if columns[0].zone else 0 }} AS zone,
        {% for test in tests %}meets_{{ loop.index0 }}, {% endfor %}weight
    FROM tested
    {% if columns | length > 1 %}
    CROSS JOIN (VALUES {% for column in columns %}({{ loop.index0 }}){{ ", " if not loop.last }}{% endfor %}) AS picks (column_id)
    {% endif %}
),
cells AS (
    SELECT
        {{ "0 AS " if columns | length == 1 }}column_id,
        {{ "0 AS " if not columns[0].zone }}zone,
        {% if columns[0].cell %}
        min(value) AS low, max(value) AS high,
        {% else %}
        value AS low, value AS high,
        {% endif %}
        {% for test in tests %}
        {{ "count_if" if counts_flags else "sum" }}(meets_{{ loop.index0 }}) AS count_{{ loop.index0 }},
        {% endfor %}
        {{ "sum(weight)" if weighted else "count(*)" }} AS depth
    FROM unpivoted
    WHERE present{{ " AND zone IS NOT NULL" if columns[0].zone }}
    GROUP BY {{ "column_id, " if columns | length > 1 }}{{ "zone, " if columns[0].zone }}{{ "cell" if columns[0].cell else "value" }}
),
ranked AS (
    SELECT
        *,
        row_number() OVER in_order AS place,
        sum(depth) OVER (PARTITION BY column_id ORDER BY low ROWS UNBOUNDED PRECEDING) AS running
    FROM cells
    WINDOW in_order AS (PARTITION BY column_id ORDER BY low)
),
placed AS (
    SELECT
        *,
        CASE WHEN count(*) OVER (PARTITION BY column_id) <= {{ most }} THEN place
            ELSE floor((CAST(running AS DOUBLE) - CAST(depth AS DOUBLE) / 2) * {{ most }}
                / CAST(sum(depth) OVER (PARTITION BY column_id) AS DOUBLE))
        END AS bucket
    FROM ranked
)
SELECT
    column_id,
    {{ d.as_text("min(low)") }} AS low_text,
    {{ d.as_text("max(high)") }} AS high_text,
    CAST(zone AS INTEGER) AS zone_id,
    CAST(min(low) = max(high) AS INTEGER) AS is_finest,
    count(*) AS cell_count,
    CAST(sum(depth) AS BIGINT) AS bucket_depth
    {% for test in tests %}
    , CAST(coalesce(sum(count_{{ loop.index0 }}), 0) AS BIGINT) AS met_{{ loop.index0 }}
    {% endfor %}
FROM placed
GROUP BY column_id, zone, bucket
ORDER BY column_id, bucket, zone
