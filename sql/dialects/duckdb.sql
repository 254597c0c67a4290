{# DuckDB's spelling of what the engines write differently. #}
