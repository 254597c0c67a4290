{# One row per prefix and class: how many rows meet the prefix and each extension, counted 64 at a
   time. A prefix's words are ANDed once for all its extensions. #}
WITH blocks AS (
    SELECT *{{ ", %s AS prefix_words" % d.list(prefix_words) if length }} FROM {{ encoded }}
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
    , sum(bit_count(prefix & w{{ condition }})) AS n{{ loop.index0 }}
    {% endfor %}
FROM met
{% if is_sparse %}
WHERE prefix <> {{ d.word(0) }}
{% endif %}
GROUP BY prefix_id, class_id
