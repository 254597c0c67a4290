{# One row per row that came from SQLite, with its text columns as they were typed. #}
SELECT
    {% for column in columns %}
    {% set x = ("typed." if column.is_text else "stored.") ~ column.name | identifier %}
    {{ x }}{{ " = 1" if column.form == "boolean" }} AS {{ column.name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ stored }} AS stored
{% if typed %}
POSITIONAL JOIN {{ typed }} AS typed
{% endif %}
