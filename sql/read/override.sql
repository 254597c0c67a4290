{# One row per row of a typed relation, with declared missing values as NULL and some columns as text. #}
{% import "read/cell.sql" as c %}
SELECT
    {% for column in columns %}
    {% set name = "source." ~ column.name | identifier %}
    {% set value = "CAST(" ~ name ~ " AS VARCHAR)" if column.as_text else name %}
    {% if column.missing %}
    CASE WHEN NOT list_contains(
        [{{ column.missing | map("text") | join(", ") }}]::{{ column.compared_as }}[],
        TRY_CAST({{ name }} AS {{ column.compared_as }})
    ) IS TRUE THEN {{ value }} END
    {%- else %}
    {{ value }}
    {%- endif %} AS {{ column.name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ relation }} AS source
