{# One row per predicted goal, with NULL for the rows that meet no rule. #}
SELECT predicted_goal, count(*) AS row_count FROM {{ relation }} AS predictions
GROUP BY 1 ORDER BY predicted_goal IS NULL, row_count DESC, 1
