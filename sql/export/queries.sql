{# SQL for users to keep. It runs without this package. #}

{# The rows that one rule or range covers. #}
{% macro covered_rows(comment, table, tests) %}
-- {{ comment }}
SELECT * FROM {{ table }} WHERE {{ tests | join(" AND ") }};
{% endmacro %}
