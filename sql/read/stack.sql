{# One row per row of several files of text cells: the first file's columns, then the folders' keys. #}
{% macro union(parts) %}
{% if parts | length == 1 %}
{% set relation, positions, keys = parts[0] %}
SELECT
    {% for position in positions %}file.c{{ position }} AS c{{ loop.index0 }}, {% endfor %}

    {% for key in keys %}{{ key | text }} AS c{{ positions | length + loop.index0 }}, {% endfor %}

FROM {{ relation }} AS file
{% else %}
{# In halves: a chain of a thousand would pass DuckDB's limit on nesting. #}
{% set half = parts | length // 2 %}
({{ union(parts[:half]) }}) UNION ALL ({{ union(parts[half:]) }})
{% endif %}
{% endmacro %}
{{ union(parts) }}
