{# What a row adds to the tally of its bucket, and how a bucket's tally is fetched. #}

{# Several counts in one BIGINT. Each test's weight is multiplied by the value of its lowest bit. #}
{% macro packed(tests_and_places) %}
{% for test, place in tests_and_places %}
CASE WHEN {{ test }} THEN CAST(weight AS BIGINT) * {{ place }} ELSE 0 END{{ " + " if not loop.last }}
{%- endfor %}
{% endmacro %}

{# A term over some rows. DuckDB's count_if is NULL where every test is. A coalesce on the sums too
   would cost a fifth more time. #}
{% macro aggregated(term, number) %}
{% set total = "%s(term_%d)" % (term.aggregate, number) %}
{{ "coalesce(%s, 0)" % total if term.aggregate == "count_if" else total }}
{%- endmacro %}

{# Text can hold more than 64 bits. #}
{% macro fetched(total, is_wide) %}
{% if is_wide %}{{ d.as_text(total) }}{% else %}CAST({{ total }} AS BIGINT){% endif %}
{% endmacro %}
