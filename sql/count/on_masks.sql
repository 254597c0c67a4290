{# One row per prefix and class: the weight of the masks that hold the prefix and each extension. #}
{% from "count/class.sql" import counted_class %}
SELECT {{ d.small_side("prefixes") }} prefix_id, {{ counted_class(own_goal_among) }} AS counted
    {% for condition in conditions %}
    , sum(CASE WHEN (m{{ condition // 64 }} & {{ d.word(2 ** (condition % 64)) }}) = {{ d.word(0) }} THEN 0 ELSE weight END) AS n{{ loop.index0 }}
    {% endfor %}
FROM {{ encoded }} AS masks CROSS JOIN {{ prefixes }} AS prefixes
{% for word in prefix_words %}
{{ "WHERE" if loop.first else "AND" }} (m{{ word }} & p{{ word }}) = p{{ word }}
{% endfor %}
GROUP BY 1, 2
