{# One row: the least and the greatest finite value of each column. #}
SELECT
    {% for value, floor, ceiling in columns %}
    {{ d.as_text("min(CASE WHEN %s > %s THEN %s END)" % (value, floor, value)) }} AS low_{{ loop.index }},
    {{ d.as_text("max(CASE WHEN %s < %s THEN %s END)" % (value, ceiling, value)) }} AS high_{{ loop.index }}{{ "," if not loop.last }}
    {% endfor %}
FROM {{ rows }} AS scoped
