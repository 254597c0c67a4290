{# One row per prefix and class, with a column per extension: how many rows meet both the prefix and
   that extension, counted 64 at a time.

   A row of `prefixes` cannot name a column, so the words that prefixes use are put in a list, and
   p0, p1, ... are the indexes of a prefix's conditions in that list. #}
{% from "count/class.sql" import counted_class %}
WITH blocks AS (
    SELECT class_id, {{ d.list(listed_words) }} AS listed_words
        {% for condition in extensions %}
        , w{{ condition }}
        {% endfor %}
    FROM {{ encoded }}
),
met AS (
    SELECT {{ d.small_side("prefixes") }} *,
        {% for position in range(prefix_length) %}
        {{ d.element("listed_words", "p%d" % position) }}{{ " &" if not loop.last }}
        {% else %}
        {# Every row meets the empty prefix. #}
        ~{{ d.word(0) }}
        {% endfor %}
        AS meets_prefix
    FROM blocks CROSS JOIN {{ prefixes }} AS prefixes
)
SELECT prefix_id, {{ counted_class(goal_count, one_goal_per_prefix) }} AS counted
    {% for condition in extensions %}
    , sum(bit_count(meets_prefix & w{{ condition }})) AS n{{ loop.index0 }}
    {% endfor %}
FROM met
{% if skips_empty_words %}
WHERE meets_prefix <> {{ d.word(0) }}
{% endif %}
GROUP BY 1, 2
