{# One row per row that came from PostgreSQL, with the columns that travelled as text in their types.
   DuckDB would pass over a BC at the end, and wants it in brackets after the date. #}
SELECT * REPLACE (
    {% for name, type in types.items() %}
    {% set x = "source." ~ name | identifier %}
    CAST(
        CASE WHEN {{ x }} LIKE '% BC' THEN regexp_replace({{ x }}, '^(\S+)(.*) BC$', '\1 (BC)\2') ELSE {{ x }} END
        AS {{ type }}
    ) AS {{ name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
)
FROM {{ relation }} AS source
