{# One row: the number of the first row that has this cell. #}
{% import "read/cell.sql" as c %}
SELECT min(number)
FROM (SELECT row_number() OVER () AS number, c{{ position }} AS cell FROM {{ relation }})
WHERE {{ c.trimmed("cell") }} = {{ cell | text }}
