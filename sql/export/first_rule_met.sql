{# One row per source row, with the first rule that it meets. It runs without this package. #}
{% from "export/own_columns.sql" import own_columns %}
{% macro of_rule(values, type) %}
{% if values %}
CASE {{ alias }}
{% for value in values %}
        WHEN {{ rule_ids[loop.index0] }} THEN {{ value }}
{% endfor %}
    END
{%- else %}
CAST(NULL AS {{ type }})
{%- endif %}
{% endmacro %}
SELECT
{{ own_columns(columns) }}    {{ of_rule(goals, "STRING") }} AS predicted_goal,
    {{ alias }} AS rule_id,
    CAST({{ of_rule(confidences, "DOUBLE") }} AS DOUBLE) AS rule_confidence
FROM (
    SELECT *, CAST({{ "CASE" if predicates else "NULL" }}
{% for predicate in predicates %}
        WHEN {{ predicate }} THEN {{ rule_ids[loop.index0] }}
{% endfor %}
    {{ "END " if predicates }}AS BIGINT) AS {{ alias }}
    FROM {{ table }}
{% if where %}
    WHERE {{ where }}
{% endif %}
) AS matched
