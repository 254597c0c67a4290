{# One-line statements with which the DuckDB engine manages its session. #}
{% macro attach_memory(name) %}ATTACH ':memory:' AS {{ name | identifier }} (READ_WRITE){% endmacro %}
{% macro detach(name) %}DETACH {{ name | identifier }}{% endmacro %}
{% macro create_table(name, query) %}
CREATE {{ "TEMP" if name.startswith('"temp"') }} TABLE {{ name }} AS {{ query }}
{% endmacro %}
{% macro insert(name, query) %}INSERT INTO {{ name }} {{ query }}{% endmacro %}
{% macro drop_table(name) %}DROP TABLE IF EXISTS {{ name }}{% endmacro %}
{# In a view, DuckDB 2 strips the database from a plain name, and then finds the rest ambiguous. #}
{% macro table_by_name(name) %}query_table({{ name | text }}){% endmacro %}
{% macro setting(name) %}SELECT current_setting({{ name | text }}){% endmacro %}
{% macro change_setting(name, value) %}SET {{ name }} = {{ value | text }}{% endmacro %}
{% macro reset_setting(name) %}RESET {{ name }}{% endmacro %}
{% macro transaction_id() %}SELECT txid_current(){% endmacro %}
{% macro in_parentheses(expression) %}
SELECT ({{ expression }}
)
{% endmacro %}
{% macro select_from(select, relation) %}({{ select }} FROM {{ relation }}){% endmacro %}
{% macro in_case(expression) %}
SELECT CASE WHEN {{ expression }}
THEN 1 END
{% endmacro %}
