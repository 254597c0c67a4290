{# One row per row of several files of text cells, with the columns in the first file's order. #}
{% for relation, positions in parts %}
{{ "UNION ALL" if not loop.first }}
SELECT {% for position in positions %}c{{ position }} AS c{{ loop.index0 }}, {% endfor %}

FROM {{ relation }}
{% endfor %}
