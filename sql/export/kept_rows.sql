{# One row per row of a relation, in order: whether it meets a test. #}
SELECT {{ test }} AS is_kept FROM {{ relation }}
