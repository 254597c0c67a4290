{# One row per class and block of up to 64 of its rows. Column w<i> is condition i's word: its bit r
   is set where row r of the block meets the condition.

   A mask has a row's bits for all conditions, and a word has a condition's bits for all rows, so
   this transposes a square of bits. To rotate is to shift, with the bits that fall off one end
   coming back in at the other. With 4 bits in place of 64, and conditions a to d:

              mask           rotated left by the row's place
     row 0    d0 c0 b0 a0    d0 c0 b0 a0
     row 1    d1 c1 b1 a1    c1 b1 a1 d1
     row 2    d2 c2 b2 a2    b2 a2 d2 c2
     row 3    d3 c3 b3 a3    a3 d3 c3 b3

   The bits of b now lie in four different positions. Keeping only those and ORing the rows gathers
   them as b2 b1 b0 b3. Rotating that right by b's own position, 1, gives b's word: b3 b2 b1 b0.
   This costs one AND per row and condition, under half the time of shifting each bit alone. #}
WITH placed AS (
    SELECT *, row_no >> 6 AS block_no, {{ d.as_word("row_no & 63") }} AS place
    FROM ({{ d.numbered_by("class_id", masks) }}) AS numbered
),
rotated AS (
    SELECT class_id, block_no, place
        {% for lane in lanes %}
        , {{ d.rotate_left("m%d" % lane, "place") }} AS rotated_{{ lane }}
        {% endfor %}
    FROM placed
),
{# One row per place in a block: where the rotation leaves each position of a mask. #}
landings AS (
    SELECT {{ d.as_word("place") }} AS place
        {% for position in positions %}
        , {{ d.shift_left(d.word(1), "(place + %d) & 63" % position) }} AS landing_{{ position }}
        {% endfor %}
    FROM range(64) AS places (place)
),
gathered AS (
    SELECT {{ d.small_side("landings") }} class_id
        {% for bit in bits %}
        , bit_or(rotated_{{ bit.lane }} & landing_{{ bit.position }}) AS g{{ bit.condition }}
        {% endfor %}
    FROM rotated JOIN landings USING (place)
    GROUP BY class_id, block_no
)
SELECT class_id
    {% for bit in bits %}
    , {{ d.rotate_right("g%d" % bit.condition, bit.position) }} AS w{{ bit.condition }}
    {% endfor %}
FROM gathered
