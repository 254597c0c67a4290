{# One row: for each mask word, the bits that any row has set. #}
SELECT {% for word in range(word_count) %}bit_or(m{{ word }}) AS used_{{ word }}{{ ", " if not loop.last }}{% endfor %}

FROM {{ masks }} AS masks
