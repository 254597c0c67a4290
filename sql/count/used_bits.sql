{# One row: the first and last row number, and for each mask word the bits that any row has set.
   Inside a transaction, row numbers do not start at 0. #}
SELECT min({{ d.row_number() }}) AS first_row, max({{ d.row_number() }}) AS last_row
    {% for word in range(word_count) %}, bit_or(m{{ word }}) AS used_{{ word }}{% endfor %}

FROM {{ masks }} AS masks
