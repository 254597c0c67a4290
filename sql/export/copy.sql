{# Writes rows as CSV or as a JSON array. #}
{% macro text_for_spreadsheets(x) %}
{# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. #}
CASE WHEN regexp_matches(left({{ x }}, 16), '^(\s*[=+@-]|[\t\r])')
    AND NOT regexp_full_match({{ x }}, '[+-]?\d*\.?\d+([eE][+-]?\d+)?')
    THEN '''' || {{ x }} ELSE {{ x }} END
{%- endmacro %}
{% macro number_for_json(x) %}
{# JSON has no NaN and no infinity. #}
CASE WHEN isfinite({{ x }}) THEN to_json({{ x }}) WHEN isinf({{ x }}) THEN to_json(CAST({{ x }} AS VARCHAR)) END
{%- endmacro %}
COPY (
    SELECT
        {% for name, heading, family in columns %}
        {% set x = "exported." ~ name | identifier %}
        {% if format == "csv" and family in ("text", "other") %}
        {{ text_for_spreadsheets(d.as_text(x)) }}
        {% elif format == "json" and family == "float" %}
        {{ number_for_json(x) }}
        {% else %}
        {{ x }}
        {% endif %}
        AS {{ heading | identifier }}{{ "," if not loop.last }}
        {% endfor %}
    FROM {{ relation }} AS exported
) TO {{ path | text }} ({{ "FORMAT csv, HEADER" if format == "csv" else "FORMAT json, ARRAY true" }})
