{# One row per column and bucket, in order: its least and greatest value, its depth and its tally.
   It reads the rows of `profile/stacked`. Equal values share a bucket, no bucket spans two
   sections, and rows in no section are left out. #}
{% from "profile/tally_terms.sql" import aggregated, fetched %}
{% set by_value = "PARTITION BY column_id ORDER BY value" %}
{% macro runs_up_to(last) %}
PARTITION BY column_id ORDER BY low ROWS BETWEEN UNBOUNDED PRECEDING AND {{ last }}
{%- endmacro %}

{# A column's rows are cut into equal buckets, and a value goes to the bucket that holds its middle. #}
{% macro bucket_of(middle, total) %}floor(({{ middle }}) * {{ max_buckets }} / {{ total }}){% endmacro %}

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
{# Where values seldom repeat, it is quicker to rank the rows, and make a run of each bucket. #}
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
{# percent_rank is rows_before / (rows - 1), which gives the rows sooner than another window would.
   For the least value they are NULL, which does no harm, as it has a run of its own. #}
sized AS (SELECT *, round(rows_before / nullif(share_before, 0)) + 1 AS column_rows FROM sorted),
{# The first `max_buckets` values each get a run, in case the column has no more. #}
runs AS (
    SELECT {{ sums() }}, min(value) AS low, max(value) AS high, max(value_no) - min(value_no) + 1 AS value_count
    FROM sized
    GROUP BY column_id, section, least(value_no, {{ max_buckets + 1 }}),
        {{ bucket_of("(rows_before + round(share_so_far * column_rows)) / 2", "column_rows") }}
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
        CAST(sum(depth) OVER ({{ runs_up_to("CURRENT ROW") }}) AS DOUBLE) AS depth_so_far,
        CAST(sum(depth) OVER ({{ runs_up_to("UNBOUNDED FOLLOWING") }}) AS DOUBLE) AS column_depth,
        count(*) OVER ({{ runs_up_to("UNBOUNDED FOLLOWING") }}) AS column_runs
    FROM runs
),
{# With few values, each gets a bucket, and `depth_so_far` only serves to number them. #}
placed AS (
    SELECT
        *,
        CASE WHEN column_runs <= {{ max_buckets }} THEN depth_so_far
            ELSE {{ bucket_of("depth_so_far - CAST(depth AS DOUBLE) / 2", "column_depth") }}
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
