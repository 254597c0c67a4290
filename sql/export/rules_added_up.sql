{# One row per source row, with its score and the rules that it meets. It runs without this package. #}
{% from "export/own_columns.sql" import own_columns %}
{% set score %}
        {{ base }}
{% for predicate in predicates %}
        + CASE WHEN {{ predicate }} THEN {{ weights[loop.index0] }} ELSE 0 END
{% endfor %}
{% endset %}
SELECT
{{ own_columns(columns) -}}
{% if predicts == "probability" %}
    round(1 / (1 + exp(-(
{{ score }}    ))), {{ decimals }}) AS probability,
{% else %}
    (
{{ score }}    ) AS {{ predicts }},
{% endif %}
    CAST(concat(
{% for predicate in predicates %}
        CASE WHEN {{ predicate }} THEN {{ d.list([rule_ids[loop.index0]]) }} ELSE {{ d.list([]) }} END,
{% endfor %}
        {{ d.list([]) }}
    ) AS {{ d.list_type("BIGINT") }}) AS rule_ids
FROM {{ table }}
{% if where %}
WHERE {{ where }}
{% endif %}
