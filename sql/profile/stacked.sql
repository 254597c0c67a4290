{# One row per row of `profile/tallied` and column that has a value there. The column's number is
   `column_id`, and `section` is the stretch of the column that the value lies in. Stacking lets
   several columns share one scan. #}
{% from "columns/predicates.sql" import picked %}

{% macro one(rows, columns, terms) %}
{% set column = columns[0] %}
(SELECT 0 AS column_id, {{ column.value }} AS value, {{ column.section }} AS section, {{ carried(terms) }}
FROM {{ rows }} AS tallied
WHERE {{ column.present }})
{% endmacro %}

{# The narrower the number of the column, the quicker a sort by it. #}
{% macro several(rows, columns, terms) %}
(SELECT
    column_id,
    {{ own(columns, "value") }} AS value,
    {{ own(columns, "section") }} AS section,
    {{ carried(terms) }}
FROM {{ rows }} AS tallied
CROSS JOIN (VALUES {% for column in columns %}(CAST({{ loop.index0 }} AS TINYINT)){{ ", " if not loop.last }}{% endfor %}) AS numbers (column_id)
WHERE {{ own(columns, "present") }})
{% endmacro %}

{% macro carried(terms) %}{% for term in terms %}term_{{ loop.index0 }}, {% endfor %}weight{% endmacro %}

{% macro own(columns, field) %}{{ picked("column_id", columns | map(attribute=field) | list) }}{% endmacro %}
