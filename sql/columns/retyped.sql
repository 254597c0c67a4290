{# The source's rows, with a type for each column that has no value to take one from. #}
(SELECT
    {% for name in names %}
    {{ "CAST(NULL AS %s) AS " % empty[name] if name in empty }}{{ name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ relation }})
