{# One row per class and block of 64 rows, with one word per condition: a bit for each of those rows.

   It takes two rounds of eight rows. The first moves eight conditions with each aggregate, one in
   each byte; the second gathers each condition's eight bytes. #}
{% set one = d.word(1) %}
{% macro moved(source, offset, kept, places) %}
{{- d.move_to_lane("(%s & %s)" % (d.shift_right(source, offset), d.word(kept)), "lane", places) -}}
{% endmacro %}
WITH numbered AS (
    SELECT *, {{ d.row_number() }} AS row_no FROM {{ masks }} AS masks
    {% if stop %}
    WHERE {{ d.row_number() }} >= {{ start }} AND {{ d.row_number() }} < {{ stop }}
    {% endif %}
),
octets AS (
    SELECT class_id, octet
        {% for word, offset in lanes %}
        , bit_or({{ moved("m%d" % word, offset, 72340172838076673, "row_no & 7") }}) AS s{{ word }}_{{ offset }}
        {% endfor %}
    FROM (SELECT *, row_no >> 3 AS octet, {{ d.shift_left(one, "row_no & 7") }} AS lane FROM numbered) AS laned
    GROUP BY class_id, octet
)
SELECT class_id
    {% for is_used in used %}
    {% set word, bit = loop.index0 // 64, loop.index0 % 64 %}
    {% if is_used %}
    , bit_or({{ moved("s%d_%d" % (word, bit % 8), bit - bit % 8, 255, "(octet & 7) * 8") }}) AS w{{ loop.index0 }}
    {% else %}
    , {{ d.word(0) }} AS w{{ loop.index0 }}
    {% endif %}
    {% endfor %}
FROM (SELECT *, octet >> 3 AS block_no, {{ d.shift_left(one, "(octet & 7) * 8") }} AS lane FROM octets) AS laned
GROUP BY class_id, block_no
