{# One row per class: for each question, the rows that meet its premise and none of its others. #}
{% macro meets(premise) %}
({% for condition in premise %}
{% if form == "words" %}w{{ condition }}{{ " & " if not loop.last }}
{%- else %}(m{{ condition // 64 }} & {{ d.word(2 ** (condition % 64)) }}) <> {{ d.word(0) }}{{ " AND " if not loop.last }}
{%- endif %}
{% endfor %})
{%- endmacro %}
WITH marked AS (
    SELECT class_id{{ ", weight" if form == "masks" }}{% for name in needed %}, {{ name }}{% endfor %}

        {% for others in sets %}
        {% if form == "words" %}
        , ~({% for premise in others %}{{ meets(premise) }}{{ " | " if not loop.last }}{% endfor %}) AS outside_{{ loop.index0 }}
        {% else %}
        , NOT ({% for premise in others %}{{ meets(premise) }}{{ " OR " if not loop.last }}{% endfor %}) AS outside_{{ loop.index0 }}
        {% endif %}
        {% endfor %}
    FROM {{ encoded }}
)
SELECT class_id
    {% for premise, others in questions %}
    {% if form == "words" %}
    , sum(bit_count({{ meets(premise) }} & outside_{{ others }})) AS n{{ loop.index0 }}
    {% else %}
    , sum(CASE WHEN {{ meets(premise) }} AND outside_{{ others }} THEN weight ELSE 0 END) AS n{{ loop.index0 }}
    {% endif %}
    {% endfor %}
FROM marked
GROUP BY class_id
