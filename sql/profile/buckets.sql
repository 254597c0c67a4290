{# One row per column and bucket, in order: its least and greatest value, its depth and its tally.
   It reads the rows of `profile/stacked`. Equal values share a bucket, no bucket spans two
   sections, and rows in no section are left out. #}
{% from "profile/tally_terms.sql" import aggregated, fetched %}
{% set by_value = "PARTITION BY column_id ORDER BY value" %}
{% set in_order = "PARTITION BY column_id ORDER BY low ROWS BETWEEN UNBOUNDED PRECEDING AND" %}

{# A column's rows are cut into equal shares, and a value goes to the share that holds its middle. #}
{% macro share(middle, total) %}floor(({{ middle }}) * {{ max_buckets }} / {{ total }}){% endmacro %}

{% macro sums() %}
column_id, section,
{% for term in terms %}
{{ aggregated(term, loop.index0) }} AS term_{{ loop.index0 }},
{% endfor %}
CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS depth
{%- endmacro %}

{# `runs` has a row per run of neighbouring values that are sure to share a bucket. #}
WITH
{% if sorts_rows %}
{# Where values seldom repeat, it is quicker to rank the rows, and make a run of each share. #}
sorted AS (
    SELECT
        *,
        dense_rank() OVER ({{ by_value }}) AS value_no,
        rank() OVER ({{ by_value }}) - 1 AS rows_before,
        percent_rank() OVER ({{ by_value }}) AS share_before,
        cume_dist() OVER ({{ by_value }}) AS share_so_far
    FROM {{ rows }} AS stacked
    WHERE section IS NOT NULL
),
{# percent_rank divides by the column's rows less one. A window that counts them is slower. #}
sized AS (SELECT *, round(rows_before / nullif(share_before, 0)) + 1 AS column_rows FROM sorted),
{# The first values stay apart, in case the column has no more. #}
runs AS (
    SELECT {{ sums() }}, min(value) AS low, max(value) AS high, max(value_no) - min(value_no) + 1 AS value_count
    FROM sized
    GROUP BY column_id, section, least(value_no, {{ max_buckets + 1 }}),
        {{ share("(rows_before + round(share_so_far * column_rows)) / 2", "column_rows") }}
),
{% else %}
runs AS (
    SELECT {{ sums() }}, value AS low, value AS high, 1 AS value_count
    FROM {{ rows }} AS stacked
    WHERE section IS NOT NULL
    GROUP BY column_id, section, value
),
{% endif %}
{# The three windows have one order, so that they share one sort. #}
ranked AS (
    SELECT
        *,
        CAST(sum(depth) OVER ({{ in_order }} CURRENT ROW) AS DOUBLE) AS depth_so_far,
        CAST(sum(depth) OVER ({{ in_order }} UNBOUNDED FOLLOWING) AS DOUBLE) AS column_depth,
        count(*) OVER ({{ in_order }} UNBOUNDED FOLLOWING) AS column_runs
    FROM runs
),
{# With few values, each gets a bucket. #}
placed AS (
    SELECT
        *,
        CASE WHEN column_runs <= {{ max_buckets }} THEN depth_so_far
            ELSE {{ share("depth_so_far - CAST(depth AS DOUBLE) / 2", "column_depth") }}
        END AS bucket
    FROM ranked
)
SELECT
    column_id,
    {{ d.as_text("min(low)") }} AS low,
    {{ d.as_text("max(high)") }} AS high,
    CAST(section AS INTEGER) AS zone_id,
    CAST(sum(value_count) AS BIGINT) AS value_count,
    CAST(sum(depth) AS BIGINT) AS depth
    {% for term in terms %}
    , {{ fetched("%s(term_%d)" % (term.merge, loop.index0), is_wide) }} AS tally_{{ loop.index0 }}
    {% endfor %}
FROM placed
GROUP BY column_id, section, bucket
ORDER BY column_id, bucket, section
