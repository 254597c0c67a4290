{# One row: whether a JSON file is a single record whose values hold rows or columns. #}
{% from "read/json.sql" import json_records %}
SELECT count(*) = 1 AND bool_or(list_has_any(json_type(json, '$.*'), ['OBJECT', 'ARRAY']))
FROM (
    FROM {{ json_records(path, format) }}
    LIMIT 2
)
