{# One row per row that has an amount, with that amount capped. #}
(SELECT *, {{ capped }} AS amount FROM {{ rows }} AS scoped)
