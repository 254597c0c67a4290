{# One row if this DuckDB has the setting, else none. #}
SELECT name FROM duckdb_settings() WHERE name = {{ name | text }}
