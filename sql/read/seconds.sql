{# One row per row of a typed relation, with the named durations as numbers of seconds. #}
SELECT * REPLACE (
    {% for name in names %}
    epoch(source.{{ name | identifier }}) AS {{ name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
)
FROM {{ relation }} AS source
