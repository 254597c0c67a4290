{# One row per list of tests, group, and mask of the tests that a row meets: the rows, and the sum
   of their values. A key is the list's number, then the group's, then the bits of the mask. #}
WITH keyed AS (
    SELECT CAST(weight AS DOUBLE) AS weight
        {% for list in lists %}
        , CAST({{ group }} AS BIGINT) * {{ group_place }} + {{ loop.index0 * list_place }} + (0
            {% for test in list.tests %}
            + CASE WHEN {{ test }} THEN {{ 2 ** loop.index0 }} ELSE 0 END
            {% endfor %}
        ) AS key_{{ loop.index0 }}
        {% endfor %}
        {% for value in values %}
        , {{ value }} AS value_{{ loop.index0 }}
        {% endfor %}
    FROM {{ rows }} AS scoped
)
SELECT
    coalesce({% for list in lists %}key_{{ loop.index0 }}, {% endfor %}0) AS mask_key,
    sum(weight) AS row_count,
    CASE
        {% for list in lists %}
        WHEN key_{{ loop.index0 }} IS NOT NULL THEN sum(weight * value_{{ values.index(list.value) }})
        {% endfor %}
    END AS value_sum
FROM keyed
GROUP BY GROUPING SETS ({% for list in lists %}(key_{{ loop.index0 }}){{ ", " if not loop.last }}{% endfor %})
