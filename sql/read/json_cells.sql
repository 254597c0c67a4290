{# One row per JSON record, with each key's value as text. #}
{% from "read/json.sql" import json_records %}
SELECT {% for pointer in pointers %}cells[{{ loop.index }}] AS c{{ loop.index0 }}, {% endfor %}

FROM (
    SELECT json_extract_string(
        {# Long numbers are put in quotes first, or the parser would round them to a DOUBLE. #}
        regexp_replace(json, '([^\\]"\s*:\s*)(-?\d[\d.]{15,}(?:[eE][-+]?\d+)?)(\s*[,}])', '\1"\2"\3', 'g'),
        [{{ pointers | map("text") | join(", ") }}]
    ) AS cells
    FROM {{ json_records(path, format) }}
)
