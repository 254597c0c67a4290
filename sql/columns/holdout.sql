{# The seeded split. It depends on a row's position alone, so equal rows can fall on both sides. #}

{% macro draw(row_id, salt) %}((hash(hash({{ row_id }}, {{ salt }})) >> 11) + 0.5::DOUBLE) / 9007199254740992{% endmacro %}
{% macro is_held(row_id, share, seed) %}{{ draw(row_id, seed) }} < {{ share }}{% endmacro %}

{% macro numbered(relation, name) %}
(SELECT *, row_number() OVER () - 1 AS {{ name }} FROM {{ relation }})
{%- endmacro %}

{# A weighted row splits as the rows it stands for would: by a draw for each while they are few,
   and by the normal approximation above that. #}
{% macro parts(rows, weighted, share, seed) %}
{% if not weighted %}
SELECT *, CAST({{ is_held("row_id", share, seed) }} AS INTEGER) AS held FROM ({{ rows }})
{% else %}
SELECT * FROM (
    SELECT * REPLACE (CASE held WHEN 1 THEN held_weight ELSE weight - held_weight END AS weight)
    FROM (
        SELECT *,
            CASE WHEN weight <= 200
                THEN len(list_filter(range(weight),
                    lambda copy: {{ is_held("hash(row_id) // 2 + copy::UBIGINT", share, seed) }}))
                ELSE CAST(least(weight, greatest(0, weight * {{ share }}::DOUBLE
                    + sqrt(-2 * ln({{ draw("row_id", seed) }}) * weight * {{ share }} * (1 - {{ share }}))
                    * cos(2 * pi() * {{ draw("-1 - row_id", seed) }}))) AS BIGINT)
            END AS held_weight
        FROM ({{ rows }})
    ), (VALUES (0), (1)) AS sides (held)
)
WHERE weight > 0
{% endif %}
{% endmacro %}
