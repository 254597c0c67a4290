{# One row per table or view that the connection can see, those of the current schema first. #}
SELECT
    database_name,
    schema_name,
    name,
    is_view,
    comment,
    database_name = current_database() AS is_current_database,
    schema_name = current_schema() AS is_current_schema
FROM (
    SELECT database_name, schema_name, table_name AS name, false AS is_view, comment
    FROM duckdb_tables() WHERE NOT internal
    UNION ALL
    SELECT database_name, schema_name, view_name, true, comment
    FROM duckdb_views() WHERE NOT internal
)
WHERE NOT starts_with(name, 'agoal_work_')
ORDER BY is_current_database DESC, is_current_schema DESC, database_name, schema_name, name
