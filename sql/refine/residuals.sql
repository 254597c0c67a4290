{# One row per mask of the `asked` tests that a sampled row meets, and cell: how many rows are in
   both, and the sums of their values, of what a model leaves unexplained of those, and of the
   variance that it expects. The last two are whole multiples of 1 / scale, so that no order of
   adding can change a sum. #}
{% import "refine/links.sql" as links %}
{% set score %}{{ base }}{% for test, weight in rules %} + CASE WHEN {{ test }} THEN {{ weight }} ELSE 0e0 END{% endfor %}{% endset %}
WITH modelled AS (
    SELECT cells, weight, {{ value }} AS row_value, {{ links.expected(link, score) }} AS expected,
        {% for met, failed in asked %}
        CASE WHEN {{ met }}{{ " AND NOT (%s)" % failed if failed }} THEN {{ 2 ** loop.index0 }} ELSE 0 END{{ " +" if not loop.last }}
        {% endfor %}
        AS mask
    FROM {{ rows }}
),
scored AS (
    SELECT mask, cells, weight, weight * row_value AS total,
        weight * floor({{ scale }} * (row_value - expected) + 0.5e0) AS residual,
        weight * floor({{ scale }} * {{ links.variance(link, "expected") }} + 0.5e0) AS spread
    FROM modelled
    WHERE mask > 0
)
SELECT mask, cell, sum(weight), sum(total), sum(residual), sum(spread)
FROM (SELECT *, unnest(cells) AS cell FROM scored) AS by_cell
GROUP BY mask, cell
