{# One row per source row, with the probability of each class. They sum to 1. #}
SELECT * EXCLUDE ({{ alias }}),
{% for name in names %}
    {{ alias }}[{{ loop.index }}] / list_sum({{ alias }}) AS {{ name | identifier }}{{ "," if not loop.last }}
{% endfor %}
FROM (
    SELECT *, [
{% for card in scorecards %}
{% if card %}
        1 / (1 + exp(-(
            {{ card.base }}::DOUBLE
{% for rule in card.rules %}
            + CASE WHEN {{ predicates[rule.rule_id] }} THEN {{ rule.weight }}::DOUBLE ELSE 0 END
{% endfor %}
        ))){{ "," if not loop.last }}
{% else %}
        0{{ "," if not loop.last }}
{% endif %}
{% endfor %}
    ] AS {{ alias }}
    FROM {{ table | identifier }}
)
