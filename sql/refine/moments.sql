{# One row: the rows, the sum of their values, and the sum of their squared values. #}
SELECT sum(weight) AS row_count, sum(weight * row_value) AS total, sum(weight * row_value * row_value) AS squares
FROM (SELECT CAST(weight AS DOUBLE) AS weight, {{ value }} AS row_value FROM {{ rows }} AS sampled) AS valued
