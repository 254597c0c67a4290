{# DuckDB's spelling of what exact sums need. #}

{# A whole number of up to 38 digits. #}
{% macro wide(number) %}CAST({{ number }} AS HUGEINT){% endmacro %}

{# A BIGINT that can be summed. DuckDB's sum of them has 128 bits. #}
{% macro summable(number) %}{{ number }}{% endmacro %}

{# The digits of a decimal, with all its places and no point. #}
{% macro digits(decimal, places) %}replace(CAST({{ decimal }} AS VARCHAR), '.', ''){% endmacro %}

{# A DOUBLE, ready to be cast to the nearest whole number. DuckDB's casts round. #}
{% macro rounded(number) %}{{ number }}{% endmacro %}
