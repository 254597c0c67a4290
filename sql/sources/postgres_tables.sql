{# For PostgreSQL. One row per table or view. Those that need no schema in SQL come first. #}
SELECT
    current_database()::text,
    n.nspname::text,
    c.relname::text,
    c.relkind = 'v',
    pg_table_is_visible(c.oid)
FROM pg_catalog.pg_class AS c
JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')
    AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
ORDER BY 5 DESC, 2, 3
