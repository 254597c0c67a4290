{# One row per class and block of 64 rows, with one word per condition: a bit for each of those rows.

   Each row's mask is turned left by the row's place in its block. A condition's bits then all lie
   in different places, so one AND picks them and bit_or gathers them; its word is turned back at
   the end. That takes half the time of shifting each bit on its own. #}
WITH numbered AS (
    SELECT *, {{ d.row_number() }} AS row_no FROM {{ masks }} AS masks
    {% if stop %}
    WHERE {{ d.row_number() }} >= {{ start }} AND {{ d.row_number() }} < {{ stop }}
    {% endif %}
),
placed AS (
    SELECT *, row_no >> 6 AS block_no, {{ d.as_word("row_no & 63") }} AS place FROM numbered
),
turned AS (
    SELECT class_id, block_no
        {% for word in lanes | map("first") | unique %}
        , {{ d.turn_left("m%d" % word, "place") }} AS t{{ word }}
        {% endfor %}
        {% for i in range(8) %}
        , {{ d.turn_left(d.word(255 * 256 ** i), "place") }} AS byte_{{ i }}
        , {{ d.shift_left(d.word(72340172838076673), "(row_no + %d) & 7" % i) }} AS bit_{{ i }}
        {% endfor %}
    FROM placed
),
sifted AS (
    SELECT *{% for word, bit in lanes %}, t{{ word }} & bit_{{ bit }} AS s{{ word }}_{{ bit }}{% endfor %}

    FROM turned
),
gathered AS (
    SELECT class_id
        {% for is_used in used %}
        {% if is_used %}
        , bit_or(s{{ loop.index0 // 64 }}_{{ loop.index0 % 8 }} & byte_{{ loop.index0 % 64 // 8 }}) AS g{{ loop.index0 }}
        {% endif %}
        {% endfor %}
    FROM sifted
    GROUP BY class_id, block_no
)
SELECT class_id
    {% for is_used in used %}
    , {{ d.turn_right_by("g%d" % loop.index0, loop.index0 % 64) if is_used else d.word(0) }} AS w{{ loop.index0 }}
    {% endfor %}
FROM gathered
