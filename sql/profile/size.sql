{# One row: the rows of a scope, then about how many values each given column has. #}
SELECT
    count(*) AS row_count
    {% for alias in aliases %}
    , approx_count_distinct({{ alias }}) AS values_{{ alias }}
    {% endfor %}
FROM {{ rows }} AS scoped
