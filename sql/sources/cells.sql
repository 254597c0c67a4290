{# One row per row of the relation, with the named columns as the text cells c0, c1 and so on. #}
SELECT
    {% for name in names %}
    source.{{ name | identifier }} AS c{{ loop.index0 }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ relation }} AS source
