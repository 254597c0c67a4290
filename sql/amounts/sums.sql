{# One row per group of the rows that have an amount. First comes the spread of its capped amounts.
   Then, for each test, come four sums over the rows that meet it. Sums that may pass 64 bits are
   text. #}
SELECT
    {{ "group_id" if is_grouped else 0 }} AS group_id,
    min(capped) AS capped_low,
    max(capped) AS capped_high,
    {{ d.as_text("sum(%s)" % capped_square) }} AS capped_squares
    {% for test in tests %}
    {% set met = "CASE WHEN meets_%d THEN %%s ELSE 0 END" % loop.index0 %}
    , CAST(sum({{ met % "weight" }}) AS BIGINT) AS covered_{{ loop.index0 }}
    , {{ d.as_text("sum(%s)" % (met % "exact")) }} AS total_{{ loop.index0 }}
    , sum({{ met % "centred * centred * weight" }}) AS squares_{{ loop.index0 }}
    , CAST(sum({{ met % "capped * weight" }}) AS BIGINT) AS capped_{{ loop.index0 }}
    {% endfor %}
FROM (
    SELECT
        {{ group }} AS group_id,
        {% for test in tests %}
        {{ test }} AS meets_{{ loop.index0 }},
        {% endfor %}
        {{ forms.exact_sql }} AS exact,
        {{ forms.centred_sql }} AS centred,
        {{ forms.capped_sql }} AS capped,
        weight
    FROM {{ rows }} AS scoped
    WHERE {{ forms.present_sql }}
) AS amounts
{{ "GROUP BY group_id" if is_grouped }}
HAVING count(*) > 0
