{# For SQLite. One row, with the kinds of cell in each column. A long is too long for a DOUBLE. #}
SELECT
    {% for name in names %}
    {% set x = "source." ~ name | identifier %}
    coalesce(group_concat(DISTINCT CASE
        WHEN typeof({{ x }}) <> 'integer' THEN typeof({{ x }})
        WHEN {{ x }} IN (0, 1) THEN 'bit'
        WHEN {{ x }} BETWEEN -{{ 2 ** 53 }} AND {{ 2 ** 53 }} THEN 'integer'
        ELSE 'long'
    END), ''){{ "," if not loop.last }}
    {% endfor %}
FROM {{ table | identifier }} AS source
