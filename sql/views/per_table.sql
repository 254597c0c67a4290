{# The views over a mined table. Each has the run's rows, the holdout included. #}

{# One row per source row: one named expression per column. #}
{% macro projection(table, row_filter, columns) %}
SELECT
    {% for name, expression in columns %}
    {{ expression }} AS {{ name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ table }}
WHERE {{ row_filter }}
{% endmacro %}

{% macro word(terms) %}{{ terms | join(" | ") }}{% endmacro %}
{% macro as_text(value) %}{{ d.as_text(value) }}{% endmacro %}

{# One row per source row and short-listed rule that it meets. #}
{% macro matches(table, row_filter, columns, run_id, rules) %}
SELECT * FROM (
    SELECT
        {% for name, expression in columns %}
        {{ expression }} AS {{ name | identifier }},
        {% endfor %}
        CAST({{ run_id }} AS BIGINT) AS run_id,
        unnest(CAST([
            {% for rule_id, predicate in rules %}
            CASE WHEN {{ predicate }} THEN {{ rule_id }} END{{ "," if not loop.last }}
            {% endfor %}
        ] AS BIGINT[])) AS rule_id
    FROM {{ table }}
    WHERE {{ row_filter }}
)
WHERE rule_id IS NOT NULL
{% endmacro %}
