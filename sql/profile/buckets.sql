{# One row per column and bucket, in order: its least and greatest value, its depth and its tally.
   It reads the rows of `profile/stacked`. Equal values share a bucket, no bucket spans two
   sections, and rows in no section are left out. #}
{% from "profile/tally_terms.sql" import aggregated, fetched %}
{% set in_order = "PARTITION BY column_id ORDER BY value ROWS BETWEEN UNBOUNDED PRECEDING AND" %}
WITH by_value AS (
    SELECT
        column_id, section, value,
        {% for term in terms %}
        {{ aggregated(term, loop.index0) }} AS term_{{ loop.index0 }},
        {% endfor %}
        CAST({{ "sum(weight)" if weighted else "count(*)" }} AS BIGINT) AS depth
    FROM {{ rows }} AS stacked
    WHERE section IS NOT NULL
    GROUP BY column_id, section, value
),
{# The three windows have one order, so that they share one sort. #}
ranked AS (
    SELECT
        *,
        CAST(sum(depth) OVER ({{ in_order }} CURRENT ROW) AS DOUBLE) AS depth_so_far,
        CAST(sum(depth) OVER ({{ in_order }} UNBOUNDED FOLLOWING) AS DOUBLE) AS column_depth,
        count(*) OVER ({{ in_order }} UNBOUNDED FOLLOWING) AS column_values
    FROM by_value
),
{# With few values, each gets a bucket. Otherwise the column's rows are cut into equal shares, and
   a value goes to the share that holds its middle row. #}
placed AS (
    SELECT
        *,
        CASE WHEN column_values <= {{ max_buckets }} THEN depth_so_far
            ELSE floor((depth_so_far - CAST(depth AS DOUBLE) / 2) * {{ max_buckets }} / column_depth)
        END AS bucket
    FROM ranked
)
SELECT
    column_id,
    {{ d.as_text("min(value)") }} AS low,
    {{ d.as_text("max(value)") }} AS high,
    CAST(section AS INTEGER) AS zone_id,
    count(*) AS value_count,
    CAST(sum(depth) AS BIGINT) AS depth
    {% for term in terms %}
    , {{ fetched("%s(term_%d)" % (term.merge, loop.index0), is_wide) }} AS tally_{{ loop.index0 }}
    {% endfor %}
FROM placed
GROUP BY column_id, section, bucket
ORDER BY column_id, bucket, section
