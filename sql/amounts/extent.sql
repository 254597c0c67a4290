{# One row per side of the holdout: the rows that have an amount, the weight of those that have
   none, the least and the greatest amount, and about the sum of the amounts' sizes. #}
SELECT
    {{ "held" if has_holdout else 0 }} AS held,
    count(amount) AS row_count,
    CAST(sum(CASE WHEN amount IS NULL THEN 0 ELSE weight END) AS BIGINT) AS present,
    CAST(sum(CASE WHEN amount IS NULL THEN weight ELSE 0 END) AS BIGINT) AS missing,
    {{ d.as_text("min(amount)") }} AS lowest,
    {{ d.as_text("max(amount)") }} AS highest,
    sum(least(abs(CAST(coalesce(amount, 0) AS DOUBLE)), {{ ceiling }}) * weight) AS magnitude
FROM (
    SELECT CASE WHEN {{ present }} THEN {{ amount }} END AS amount, weight, held
    FROM {{ rows }} AS scoped
) AS amounts
{{ "GROUP BY held" if has_holdout }}
HAVING count(*) > 0
