{# One row per value of a small whole-number expression, NULL included: its rows and its weight. #}
SELECT {{ key }} AS key_value, count(*) AS row_count, CAST(sum(weight) AS BIGINT) AS total
FROM {{ rows }} AS scoped
GROUP BY 1
