{# The forms in which a row's amount is summed. `x` is a number, as SQL. #}

{% macro double(x) %}CAST({{ x }} AS DOUBLE){% endmacro %}
{% macro bigint(x) %}CAST({{ x }} AS BIGINT){% endmacro %}
{% macro constant(number) %}({{ "%.17e" % number }}){% endmacro %}

{% macro minus(x, y) %}({{ x }} - {{ y }}){% endmacro %}
{% macro times(x, y) %}({{ x }} * {{ y }}){% endmacro %}
{% macro clamped(x, low, high) %}least(greatest({{ x }}, {{ low }}), {{ high }}){% endmacro %}
