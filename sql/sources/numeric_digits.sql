{# One row. For each column of numbers as text: its most digits before and after the point, and
   1 if all are finite. #}
SELECT
    {% for name in names %}
    {% set x = "source." ~ name | identifier %}
    [
        coalesce(max(length(ltrim(split_part({{ x }}, '.', 1), '-'))), 1),
        coalesce(max(length(split_part({{ x }}, '.', 2))), 0),
        coalesce(min(({{ x }} NOT LIKE '%Infinity')::INTEGER), 1)
    ]{{ "," if not loop.last }}
    {% endfor %}
FROM {{ relation }} AS source
