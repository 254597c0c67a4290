{# One row per list of tests, mask of the tests that a row meets, and group: the rows, and the sum
   of their values. A key is the list's number, followed by the bits of the mask. #}
WITH keyed AS (
    SELECT CAST({{ group }} AS INTEGER) AS group_id, CAST(weight AS DOUBLE) AS weight
        {% for list in lists %}
        , CAST({{ loop.index0 * 2 ** bits }} AS BIGINT)
            {% for test in list.tests %}
            + CASE WHEN {{ test }} THEN {{ 2 ** loop.index0 }} ELSE 0 END
            {% endfor %}
            AS key_{{ loop.index0 }}
        , {{ list.value }} AS value_{{ loop.index0 }}
        {% endfor %}
    FROM {{ rows }} AS scoped
)
SELECT mask_key, group_id, sum(weight) AS row_count, sum(weight * row_value) AS value_sum
FROM (
    SELECT group_id, weight, {{ d.each_pair(lists | length, "key_", "value_", "mask_key", "row_value") }}
    FROM keyed
) AS listed
GROUP BY mask_key, group_id
