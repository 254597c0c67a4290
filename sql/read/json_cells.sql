{# One row per JSON record, with each key's value as text. #}
SELECT {% for pointer in pointers %}cells[{{ loop.index }}] AS c{{ loop.index0 }}, {% endfor %}

FROM (
    SELECT json_extract_string(
        {# Long numbers are put in quotes first, or the parser would round them to a DOUBLE. #}
        regexp_replace(json, '([^\\]"\s*:\s*)(-?\d[\d.]{15,}(?:[eE][-+]?\d+)?)(\s*[,}])', '\1"\2"\3', 'g'),
        [{{ pointers | map("text") | join(", ") }}]
    ) AS cells
    FROM read_json_objects({{ path | text }}, format = {{ format | text }}, compression = 'uncompressed', hive_partitioning = false)
)
