{# One row per prefix and class: how many rows meet the prefix and each extension, counted 64 at a
   time. A prefix's words are ANDed once for all its extensions. #}
{% from "count/class.sql" import counted_class %}
WITH blocks AS (
    SELECT class_id{% for condition in conditions %}, w{{ condition }}{% endfor %}

        {{ ", %s AS prefix_words" % d.list(prefix_words) if length }}
    FROM {{ encoded }}
),
met AS (
    SELECT {{ d.small_side("prefixes") }} *,
        {% for position in range(length) %}
        {{ d.element("prefix_words", "p%d" % position) }}{{ " &" if not loop.last }}
        {% else %}
        ~{{ d.word(0) }}
        {% endfor %}
        AS prefix
    FROM blocks CROSS JOIN {{ prefixes }} AS prefixes
)
SELECT prefix_id, {{ counted_class(own_goal_among) }} AS counted
    {% for condition in conditions %}
    , sum(bit_count(prefix & w{{ condition }})) AS n{{ loop.index0 }}
    {% endfor %}
FROM met
{% if is_sparse %}
WHERE prefix <> {{ d.word(0) }}
{% endif %}
GROUP BY 1, 2
