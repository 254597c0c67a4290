{# One row: how many values each named column has. #}
SELECT {% for name in names %}count({{ name | identifier }}) AS filled_{{ loop.index }}{{ ", " if not loop.last }}{% endfor %}

FROM {{ relation }}
