{# One row: how many of the first rows with a weight there are, then how many values each column
   has in them. Being missing counts as a value. #}
SELECT
    count(*) AS row_count
    {% for column in columns %}
    , count(DISTINCT {{ column }}) + max(CASE WHEN {{ column }} IS NULL THEN 1 ELSE 0 END) AS values_{{ loop.index }}
    {% endfor %}
FROM (
    SELECT * FROM {{ relation }}
    WHERE {% for filter in filters %}{{ filter }} AND {% endfor %}{{ weight }} > 0
    LIMIT {{ limit }}
) AS first_rows
