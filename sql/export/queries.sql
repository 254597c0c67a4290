{# SQL for users to keep. It runs without this package. #}

{# The rows that one rule or range covers. #}
{% macro covered_rows(comment, table, tests) %}
-- {{ comment }}
SELECT * FROM {{ table }} WHERE {{ tests | join(" AND ") }};
{% endmacro %}

{# One row per source row, with the first rule that it meets. #}
{% macro predictions(table, columns, rules, alias) %}
{% macro by_rule(field, type) %}
{% if rules %}
CASE {{ alias }}
{% for rule in rules %}
        WHEN {{ rule.rule_id }} THEN {{ rule[field] }}
{% endfor %}
    END
{%- else %}
CAST(NULL AS {{ type }})
{%- endif %}
{% endmacro %}
SELECT
{% for name, expression in columns %}
    {{ expression }}{{ " AS " ~ name | identifier if name | identifier != expression }},
{% endfor %}
    {{ by_rule("goal", "STRING") }} AS predicted_goal,
    {{ alias }} AS rule_id,
    CAST({{ by_rule("confidence", "DOUBLE") }} AS DOUBLE) AS rule_confidence
FROM (
    SELECT *, CAST({{ "CASE" if rules else "NULL" }}
{% for rule in rules %}
        WHEN {{ rule.predicate }} THEN {{ rule.rule_id }}
{% endfor %}
    {{ "END " if rules }}AS BIGINT) AS {{ alias }}
    FROM {{ table }}
) AS matched
{% endmacro %}
