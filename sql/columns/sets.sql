{# Tests on the values of a column, and on the parts of a date. `x` is the column as SQL. #}

{% macro none_of(x, values, has_nan) %}
{% if values | length == 1 %}{{ x }} <> {{ values[0] }}{% else %}{{ x }} NOT IN ({{ values | join(", ") }}){% endif %}
{%- if has_nan %} AND NOT {{ d.is_nan(x) }}{% endif %}
{% endmacro %}

{% macro date_part(part, x, is_zoned) %}{{ d.date_part(part, x, is_zoned) }}{% endmacro %}
