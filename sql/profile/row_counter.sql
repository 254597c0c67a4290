{# One row: of a column's first rows, how many there are, how many different whole numbers they
   hold, as numbers or as text, and the least and the greatest. #}
SELECT
    count(*) AS row_count,
    count(DISTINCT CASE WHEN number = round(number) THEN number END) AS whole_numbers,
    min(number) AS least_number,
    max(number) AS greatest_number
FROM (
    SELECT TRY_CAST({{ d.as_text(x) }} AS DOUBLE) AS number FROM {{ relation }} LIMIT {{ limit }}
) AS first_rows
