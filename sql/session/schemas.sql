{# One row per schema of the current database in which a table can be made, the current one first. #}
SELECT database_name, schema_name
FROM duckdb_schemas()
WHERE database_name = current_database() AND schema_name NOT IN ('information_schema', 'pg_catalog')
ORDER BY schema_name = current_schema() DESC, schema_name
