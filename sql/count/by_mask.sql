{# One row per list of tests, group, and mask of the tests that a row meets: the rows, and the sum
   of their `amount`. A key is the list's number, the group's, the bits of the mask, and a lowest
   bit. Where there is no amount, that bit is set for hits, so that only the weights are summed. #}
WITH keyed AS (
    SELECT CAST(weight AS DOUBLE) AS weight
        {% for list in lists %}
        , CAST({{ group }} AS BIGINT) * {{ group_place }} + ({{ 0 if amount else list.value }}
            {% for test in list.tests %}
            + CASE WHEN {{ test }} THEN {{ 2 ** loop.index }} ELSE 0 END
            {% endfor %}
        ) AS key_{{ loop.index0 }}
        {% endfor %}
        {{ ", %s AS row_amount" % amount if amount }}
    FROM {{ rows }} AS scoped
)
SELECT
    coalesce({% for list in lists %}key_{{ loop.index0 }} + {{ loop.index0 * list_place }}, {% endfor %}0) AS mask_key,
    sum(weight) AS row_count
    {{ ", sum(weight * row_amount) AS total" if amount }}
FROM keyed
GROUP BY GROUPING SETS ({% for list in lists %}(key_{{ loop.index0 }}){{ ", " if not loop.last }}{% endfor %})
