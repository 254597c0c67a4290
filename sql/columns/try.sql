{# One row: on how many of the first rows a condition that the user wrote holds. #}
SELECT count_if(result) AS met FROM (SELECT {{ expression }} AS result FROM {{ relation }} LIMIT 1000) AS tried
