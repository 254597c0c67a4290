{# For PostgreSQL. One row per row of the table. What the driver has no exact type for is text. #}
SELECT
    {% for column in columns %}
    {% set x = "source." ~ column.name | identifier %}
    {% if column.is_native %}
    {{ x }}::{{ column.type }}
    {%- elif column.type in ("numeric", "money") %}
    nullif({{ x }}::numeric, 'NaN')::text
    {%- elif column.type == "interval" %}
    extract(epoch FROM {{ x }})::float8
    {%- elif column.type == "timetz" %}
    ({{ x }} AT TIME ZONE 'UTC')::time::text
    {%- else %}
    {{ x }}::text
    {%- endif %} AS {{ column.name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ table.schema | identifier }}.{{ table.name | identifier }} AS source
