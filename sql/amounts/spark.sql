{# Spark's spelling of what exact sums need. #}

{% macro wide(number) %}CAST({{ number }} AS DECIMAL(38, 0)){% endmacro %}

{# Spark's sum of BIGINTs has only 64 bits. #}
{% macro summable(number) %}{{ wide(number) }}{% endmacro %}

{# A cast to text may give an exponent. #}
{% macro digits(decimal, places) %}translate(format_number({{ decimal }}, {{ places }}), ',.', ''){% endmacro %}

{# Spark's casts cut the fraction off. #}
{% macro rounded(number) %}rint({{ number }}){% endmacro %}
