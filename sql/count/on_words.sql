{# One row per prefix and class: how many rows meet the prefix and each extension, counted 64 at a
   time. A prefix's words are ANDed once for all its extensions. An extension is a condition, or
   being outside some premises. #}
{% macro meets(premise) %}({% for condition in premise %}w{{ condition }}{{ " & " if not loop.last }}{% endfor %}){% endmacro %}
WITH blocks AS (
    SELECT *
        {% if length %}
        , {{ d.list(prefix_words) }} AS prefix_words
        {% endif %}
        {% for premises in outside %}
        , ~({% for premise in premises %}{{ meets(premise) }}{{ " | " if not loop.last }}{% endfor %}) AS outside_{{ loop.index0 }}
        {% endfor %}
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
SELECT prefix_id, class_id
    {% for condition in conditions %}
    , CAST(sum(bit_count(prefix & w{{ condition }})) AS BIGINT) AS n{{ loop.index0 }}
    {% endfor %}
    {% for premises in outside %}
    , CAST(sum(bit_count(prefix & outside_{{ loop.index0 }})) AS BIGINT) AS o{{ loop.index0 }}
    {% endfor %}
FROM met
GROUP BY prefix_id, class_id
