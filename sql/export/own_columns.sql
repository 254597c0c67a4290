{# The source's columns at the start of a SELECT list, renamed where an added column has the name. #}
{% macro own_columns(columns) %}
{% for name, expression in columns %}
    {{ expression }}{{ " AS " ~ name | identifier if name | identifier != expression }},
{% endfor %}
{% endmacro %}
