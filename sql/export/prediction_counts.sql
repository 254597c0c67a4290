{# One row per value of an added column, with NULL for the rows that meet no rule. #}
SELECT {{ by }} AS predicted, count(*) AS row_count FROM {{ relation }} AS predictions
GROUP BY 1 ORDER BY predicted IS NULL, row_count DESC, 1
