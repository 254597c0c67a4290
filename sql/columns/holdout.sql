{# The seeded split. It depends on a row's id alone, so equal rows can fall on both sides. #}

{% macro is_held(row_id, share, seed) %}{{ d.draw(row_id, seed) }} < {{ share }}{% endmacro %}

{% macro numbered(relation, name) %}
(SELECT *, row_number() OVER () - 1 AS {{ name }} FROM {{ relation }})
{%- endmacro %}

{# Where rows have no order, the hash of a row's values is its id. #}
{% macro row_hash(values) %}{{ d.hash_of(values) }}{% endmacro %}
{% macro hashed(relation, name, row_hash) %}
(SELECT *, {{ row_hash }} AS {{ name }} FROM {{ relation }})
{%- endmacro %}
{# Numbering equal rows gives each an id of its own. As they are equal, any order does. #}
{% macro copy_hash(row_hash) %}
{{ d.hash_of([row_hash, "row_number() OVER (PARTITION BY %s ORDER BY %s)" % (row_hash, row_hash)]) }}
{%- endmacro %}

{# A weighted row splits as the rows it stands for would: by a draw for each while they are few,
   and by the normal approximation above that. #}
{% macro parts(rows, aliases, weighted, share, seed) %}
{% if not weighted %}
SELECT *, CAST({{ is_held("row_id", share, seed) }} AS INTEGER) AS held FROM ({{ rows }})
{% else %}
SELECT * FROM (
    SELECT
        {% for alias in aliases %}{{ alias }}, {% endfor %}row_id,
        CASE held WHEN 1 THEN held_weight ELSE weight - held_weight END AS weight,
        held
    FROM (
        SELECT *,
            CASE WHEN weight <= 200
                THEN {{ d.count_copies("weight", is_held(d.copy_id("row_id"), share, seed)) }}
                ELSE CAST(least(weight, greatest(0, round(weight * CAST({{ share }} AS DOUBLE)
                    + sqrt(-2 * ln({{ d.draw("row_id", seed) }}) * weight * {{ share }} * (1 - {{ share }}))
                    * cos(2 * pi() * {{ d.draw("-1 - row_id", seed) }})))) AS BIGINT)
            END AS held_weight
        FROM ({{ rows }})
    ), (VALUES (0), (1)) AS sides (held)
)
WHERE weight > 0
{% endif %}
{% endmacro %}
