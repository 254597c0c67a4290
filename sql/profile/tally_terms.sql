{# What a row adds to the tally of its bucket, and how a bucket's tally is fetched. #}

{# Several counts in one BIGINT. Each test's weight is multiplied by the value of its lowest bit. #}
{% macro packed(tests_and_places) %}
{% for test, place in tests_and_places %}
CASE WHEN {{ test }} THEN CAST(weight AS BIGINT) * {{ place }} ELSE 0 END{{ " + " if not loop.last }}
{%- endfor %}
{% endmacro %}

{# Text can hold more than 64 bits. #}
{% macro fetched(total, is_wide) %}
{% if is_wide %}{{ d.as_text(total) }}{% else %}CAST(coalesce({{ total }}, 0) AS BIGINT){% endif %}
{% endmacro %}
