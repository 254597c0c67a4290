{# One row per column of long numbers: which types hold every digit of every one. #}
{% import "read/cell.sql" as c %}
WITH present AS (
    SELECT {% for plan in plans %}{{ c.present(plan) }} AS p{{ plan.position }}, {% endfor %}

    FROM {{ relation }}
),
numbers AS (
    SELECT
        unnest([{{ plans | map(attribute="position") | join(", ") }}]) AS position,
        unnest([{% for plan in plans %}{{ plan.type == "BIGINT" }}, {% endfor %}]) AS is_whole,
        unnest([{% for plan in plans %}{{ c.number_text("p" ~ plan.position, plan) }}, {% endfor %}]) AS number
    FROM present
),
{% macro significant(number) -%}
trim(replace(split_part(lower({{ number }}), 'e', 1), '.', ''), '-+0')
{%- endmacro %}
digits AS (
    SELECT
        *,
        CASE WHEN NOT is_whole THEN TRY_CAST(number AS DOUBLE) END AS nearest,
        CASE WHEN NOT is_whole THEN {{ significant("number") }} END AS digits
    FROM numbers
    WHERE number IS NOT NULL
),
fits AS (
    SELECT
        position,
        number,
        CASE
            WHEN is_whole THEN TRY_CAST(number AS BIGINT) IS NOT NULL
            WHEN digits IN ('', 'inf', 'infinity', 'nan') THEN true
            {# A DOUBLE holds a number if it prints the same digits again. #}
            WHEN digits = {{ significant("printf('%.*e', strlen(digits) - 1, nearest)") }} THEN true
            ELSE {{ c.is_shortest_double("number") }}
        END AS fits
    FROM digits
)
SELECT
    position,
    min(number) FILTER (NOT fits) AS misfit,
    bool_and({{ c.matches("number", "[-+]?[\\d.]+") }}) AS is_fixed_point,
    max(strlen(regexp_extract(number, '^[-+]?0*(\d*)', 1))) AS whole_digits,
    max(strlen(regexp_extract(number, '\.(\d*)', 1))) AS decimals
FROM fits
GROUP BY position
