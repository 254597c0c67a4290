{# One row: for each test, the rows that meet it and their weight. #}
SELECT
    {% for test in tests %}
    count_if({{ test }}) AS rows_{{ loop.index }},
    {{ "sum(CASE WHEN %s THEN weight END)" % test if weighted else "count_if(%s)" % test }} AS weight_{{ loop.index }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ rows }} AS scoped
