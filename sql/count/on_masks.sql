{# One row per prefix and class, with a column per extension: the weight of the masks that hold both
   the prefix and that extension. A prefix comes as a mask too, with lane i in column p<i>. #}
{% from "count/class.sql" import counted_class %}
SELECT {{ d.small_side("prefixes") }} prefix_id, {{ counted_class(goal_count, one_goal_per_prefix) }} AS counted
    {% for bit in extensions %}
    , sum(CASE WHEN (m{{ bit.lane }} & {{ d.word(2 ** bit.position) }}) = {{ d.word(0) }} THEN 0 ELSE weight END) AS n{{ loop.index0 }}
    {% endfor %}
FROM {{ encoded }} AS masks CROSS JOIN {{ prefixes }} AS prefixes
{% for lane in lanes %}
{{ "WHERE" if loop.first else "AND" }} (m{{ lane }} & p{{ lane }}) = p{{ lane }}
{% endfor %}
GROUP BY 1, 2
