{# One row: how many rows there are, and about how many different ones. #}
SELECT count(*) AS row_count, approx_count_distinct({{ row_hash }}) AS different FROM {{ relation }}
