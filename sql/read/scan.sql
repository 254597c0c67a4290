{# One row: how many cells each column has. It makes DuckDB parse every one. #}
SELECT count(COLUMNS(*)) FROM {{ relation }}
