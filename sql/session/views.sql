{# One row per view with one of these names, or per view if none is given: its CREATE statement. #}
SELECT sql FROM duckdb_views()
WHERE NOT internal AND sql <> ''
{% if names %}
    AND lower(view_name) IN ({{ names | map("text") | join(", ") }})
{% endif %}
