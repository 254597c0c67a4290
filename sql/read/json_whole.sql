{# One row: whether a JSON file is a single record whose values hold rows or columns. #}
SELECT count(*) = 1 AND bool_or(list_has_any(json_type(json, '$.*'), ['OBJECT', 'ARRAY']))
FROM (
    FROM read_json_objects({{ path | text }}, format = {{ format | text }}, compression = 'uncompressed', hive_partitioning = false)
    LIMIT 2
)
