{# One row per goal and side of the holdout: its weight. #}
SELECT goal, held, CAST(sum(weight) AS BIGINT) AS total
FROM {{ rows }} AS scoped
GROUP BY goal, held
