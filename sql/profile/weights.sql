{# One row: how many weights are not whole numbers of 0 or more, one of them, and the total. #}
SELECT
    count(CASE WHEN NOT is_whole THEN 1 END) AS bad,
    min(CASE WHEN NOT is_whole THEN {{ d.as_text("amount") }} END) AS example,
    sum(CASE WHEN is_whole THEN CAST(amount AS DOUBLE) END) AS total
FROM (
    SELECT
        {{ weight }} AS amount,
        coalesce({{ weight }} >= 0 AND {{ weight }} < 1e18 AND {{ weight }} = round({{ weight }}), false) AS is_whole
    FROM {{ relation }}
    {{ "WHERE " ~ filters | join(" AND ") if filters }}
) AS weights
