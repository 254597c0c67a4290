{# One row: how many values an expression that the user wrote takes on the first rows. #}
SELECT count(DISTINCT {{ d.as_text("result") }}) AS found
FROM (SELECT {{ expression }} AS result FROM {{ relation }} LIMIT 1000) AS tried
