{# One row: how many weights are not whole numbers of 0 or more, one of them, the total, and how
   many weights are above 0 and above 1. #}
SELECT
    count(CASE WHEN NOT is_whole THEN 1 END) AS bad,
    min(CASE WHEN NOT is_whole THEN {{ d.as_text("amount") }} END) AS example,
    sum(CASE WHEN is_whole THEN CAST(amount AS DOUBLE) END) AS total,
    count(CASE WHEN amount > 0 THEN 1 END) AS counted,
    count(CASE WHEN amount > 1 THEN 1 END) AS repeated
FROM (
    SELECT
        {{ weight }} AS amount,
        coalesce({{ weight }} >= 0 AND {{ weight }} < 1e18 AND {{ weight }} = round({{ weight }}), false) AS is_whole
    FROM {{ relation }}
    {{ "WHERE " ~ filters | join(" AND ") if filters }}
) AS weights
