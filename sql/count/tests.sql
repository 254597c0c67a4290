{# One row per group of the rows and goal: the weight that meets each test. #}
SELECT {{ group }} AS group_id, goal
    {% for test in tests %}
    , CAST(sum(CASE WHEN {{ test }} THEN weight ELSE 0 END) AS BIGINT) AS met_{{ loop.index0 }}
    {% endfor %}
FROM {{ rows }} AS scoped
GROUP BY 1, 2
