{# One row: the current database's name, whether it is read-only, and whether it has the schema. #}
SELECT
    database_name,
    readonly,
    EXISTS (
        SELECT 1 FROM duckdb_schemas()
        WHERE database_name = current_database() AND lower(schema_name) = 'agoal_store'
    ) AS has_schema
FROM duckdb_databases()
WHERE database_name = current_database()
