{# One row per row of a relation. #}
SELECT * FROM {{ relation }}
