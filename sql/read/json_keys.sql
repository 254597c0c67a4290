{# One row per key of a JSON file's records, in order of appearance. A NULL key stands for the
   records that are not objects. #}
{% from "read/json.sql" import json_records %}
WITH records AS (
    SELECT
        row_number() OVER () AS record,
        CASE WHEN json_type(json) = 'OBJECT' THEN json_keys(json) ELSE [NULL] END AS keys
    FROM {{ json_records(path, format) }}
),
layouts AS (
    SELECT keys, min(record) AS record FROM records GROUP BY keys
)
SELECT key, min(record), bool_or(is_repeated)
FROM (
    SELECT
        unnest(keys) AS key,
        generate_subscripts(keys, 1) AS position,
        record,
        list_unique(keys) < len(keys) AS is_repeated
    FROM layouts
)
GROUP BY key
ORDER BY min([record, position])
