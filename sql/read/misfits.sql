{# One row: for each column, a value that the table's type would change, or NULL if none would. #}
SELECT
    {% for pair in pairs %}
    {% set value = "source." ~ pair.name | identifier %}
    {% if pair.may_convert %}
    {% set stored = "TRY_CAST(" ~ value ~ " AS " ~ pair.stored_type ~ ")" %}
    {# A FLOAT holds 0.1 as well as a DOUBLE does: it prints the same. #}
    {% set printed = stored ~ "::VARCHAR" if pair.stored_type == "FLOAT" else stored %}
    min({{ value }}::VARCHAR) FILTER (TRY_CAST({{ printed }} AS {{ pair.type }}) IS DISTINCT FROM {{ value }}),
    {% else %}
    coalesce(
        min({{ value }}::VARCHAR) FILTER (TRY_CAST({{ value }}::VARCHAR AS {{ pair.stored_type }}) IS NULL),
        min({{ value }}::VARCHAR)
    ),
    {% endif %}
    {% endfor %}
FROM {{ relation }} AS source
