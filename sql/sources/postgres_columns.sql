{# For PostgreSQL. One row per column of the table $1.$2: its name, and its type beneath any domain. #}
WITH RECURSIVE typed AS (
    SELECT a.attnum, a.attname, a.atttypid AS type_id
    FROM pg_catalog.pg_attribute AS a
    JOIN pg_catalog.pg_class AS c ON c.oid = a.attrelid
    JOIN pg_catalog.pg_namespace AS n ON n.oid = c.relnamespace
    WHERE n.nspname = $1 AND c.relname = $2 AND a.attnum > 0 AND NOT a.attisdropped
    UNION ALL
    SELECT attnum, attname, t.typbasetype
    FROM typed JOIN pg_catalog.pg_type AS t ON t.oid = type_id
    WHERE t.typtype = 'd'
)
SELECT attname::text, CASE WHEN t.typtype = 'b' THEN t.typname::text ELSE 'other' END
FROM typed JOIN pg_catalog.pg_type AS t ON t.oid = type_id
WHERE t.typtype <> 'd'
ORDER BY attnum
