{# One row per premise and cell, for the sampled rows in both: how many they are, and the sums of
   their values, of what a model leaves unexplained of those, and of the variance that it expects.
   The last two are whole multiples of 1 / scale, so that no order of adding can change a sum. #}
{% import "refine/links.sql" as links %}
{% set score %}{{ base }}{% for test, weight in rules %} + CASE WHEN {{ test }} THEN {{ weight }} ELSE 0e0 END{% endfor %}{% endset %}
WITH modelled AS (
    SELECT cells, weight, {{ value }} AS row_value, {{ links.expected(link, score) }} AS expected
        {% for test in premises %}
        , {{ test }} AS meets_{{ loop.index0 }}
        {% endfor %}
    FROM {{ rows }}
),
scored AS (
    SELECT *, weight * row_value AS total,
        weight * floor({{ scale }} * (row_value - expected) + 0.5e0) AS residual,
        weight * floor({{ scale }} * {{ links.variance(link, "expected") }} + 0.5e0) AS spread
    FROM modelled
)
{% for test in premises %}
SELECT {{ loop.index0 }} AS premise_id, cell, sum(weight), sum(total), sum(residual), sum(spread)
FROM (SELECT unnest(cells) AS cell, weight, total, residual, spread FROM scored WHERE meets_{{ loop.index0 }})
GROUP BY cell
{{ "UNION ALL" if not loop.last }}
{% endfor %}
