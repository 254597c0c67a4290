{# One row per prefix and class: the weight of the masks that hold the prefix and each extension.
   An extension is a condition, or being outside some premises. #}
{% macro has(condition) %}(m{{ condition // 64 }} & {{ d.word(2 ** (condition % 64)) }}) <> {{ d.word(0) }}{% endmacro %}
{% macro meets(premise) %}({% for condition in premise %}{{ has(condition) }}{{ " AND " if not loop.last }}{% endfor %}){% endmacro %}
SELECT {{ d.small_side("prefixes") }} prefix_id, class_id
    {% for condition in conditions %}
    , CAST(sum(CASE WHEN {{ has(condition) }} THEN weight ELSE 0 END) AS BIGINT) AS n{{ loop.index0 }}
    {% endfor %}
    {% for premises in outside %}
    , CAST(sum(CASE WHEN {% for premise in premises %}{{ meets(premise) }}{{ " OR " if not loop.last }}{% endfor %} THEN 0 ELSE weight END) AS BIGINT) AS o{{ loop.index0 }}
    {% endfor %}
FROM {{ encoded }} AS masks CROSS JOIN {{ prefixes }} AS prefixes
{% for word in prefix_words %}
{{ "WHERE" if loop.first else "AND" }} (m{{ word }} & p{{ word }}) = p{{ word }}
{% endfor %}
GROUP BY prefix_id, class_id
