{# For SQLite. One row per row of the table, after one that only shows the driver each type. #}
{% set examples = {"boolean": "0", "integer": "0", "real": "0.5", "blob": "x'00'"} %}
SELECT
    {% for column in columns %}
    {{ examples.get(column.form, "''") }} AS {{ column.name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
UNION ALL
SELECT
    {% for column in columns %}
    {% set x = "source." ~ column.name | identifier %}
    {% if column.form == "mixed" %}
    CASE
        WHEN typeof({{ x }}) = 'blob' THEN quote({{ x }})
        WHEN typeof({{ x }}) = 'real' AND CAST(CAST({{ x }} AS TEXT) AS REAL) <> {{ x }}
            THEN printf('%!.17g', {{ x }})
        ELSE CAST({{ x }} AS TEXT)
    END
    {%- elif column.form == "real" %}
    CAST({{ x }} AS REAL)
    {%- else %}
    {{ x }}
    {%- endif %}{{ "," if not loop.last }}
    {% endfor %}
{# An index would change the order of the rows with the choice of columns. #}
FROM {{ table | identifier }} AS source NOT INDEXED
