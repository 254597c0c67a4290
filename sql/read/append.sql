{# Adds one row to a table per row of a relation, matching columns by name. #}
INSERT INTO {{ table }} ({{ pairs | map(attribute="stored_name") | map("identifier") | join(", ") }})
SELECT {{ pairs | map(attribute="name") | map("identifier") | join(", ") }}
FROM {{ relation }}
