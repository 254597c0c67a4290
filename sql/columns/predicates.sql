{# Tests on one column. `x` is the column as SQL: its quoted name, or its alias in a scope. #}

{% macro cast(text, type) %}CAST({{ text | text }} AS {{ type }}){% endmacro %}
{% macro converted(x, type) %}
{{- d.as_text(x) if type == "VARCHAR" else "CAST(%s AS %s)" % (x, type if type == "BOOLEAN" else d.moment_type(type)) -}}
{% endmacro %}
{% macro moment(text, type) %}{{ d.moment_type(type) }} {{ text | text }}{% endmacro %}
{% macro ticks(x, type, infinity) %}{{ d.ticks(x, type, infinity) }}{% endmacro %}

{% macro is_missing(x, has_nan, declared) %}
{% if has_nan or declared %}
({{ x }} IS NULL
{%- if has_nan %} OR {{ d.is_nan(x) }}{% endif %}
{%- if declared %} OR {{ x }} IN ({{ declared | join(", ") }}){% endif %})
{%- else %}
{{ x }} IS NULL
{%- endif %}
{% endmacro %}

{% macro is_present(x, has_nan, declared) %}
{{ x }} IS NOT NULL{{ leave_out(x, has_nan, declared) }}
{%- endmacro %}

{% macro equals(x, value, has_nan=false) %}{{ x }} = {{ value }}{{ leave_out(x, has_nan, []) }}{% endmacro %}

{% macro interval(x, low, high, closed, has_nan, declared) %}
{% if low and high and closed %}{{ x }} BETWEEN {{ low }} AND {{ high }}
{%- elif low and high %}{{ x }} >= {{ low }} AND {{ x }} < {{ high }}
{%- elif low %}{{ x }} >= {{ low }}
{%- elif high %}{{ x }} {{ "<=" if closed else "<" }} {{ high }}
{%- else %}{{ x }} IS NOT NULL
{%- endif %}{{ leave_out(x, has_nan, declared) }}
{%- endmacro %}

{# Every test on a float leaves NaN out by name. It is above every number; and on a Parquet file,
   DuckDB takes `x < 9` or `x = 5` to hold for NaN too wherever it holds for all the numbers. #}
{% macro leave_out(x, has_nan, declared) %}
{% if has_nan %} AND NOT {{ d.is_nan(x) }}{% endif %}
{% if declared %} AND {{ x }} NOT IN ({{ declared | join(", ") }}){% endif %}
{% endmacro %}

{# The result of the first branch whose test holds. #}
{% macro first_of(branches, otherwise) %}
{% if branches %}
CASE{% for test, result in branches %} WHEN {{ test }} THEN {{ result }}{% endfor %} ELSE {{ otherwise }} END
{%- else %}
{{ otherwise }}
{%- endif %}
{% endmacro %}

{# The option at a position, counted from 0. #}
{% macro picked(position, options) %}
{% if options | unique(case_sensitive=true) | list | length == 1 %}
{{ options[0] }}
{%- else %}
CASE {{ position }}{% for option in options %} WHEN {{ loop.index0 }} THEN {{ option }}{% endfor %} END
{%- endif %}
{%- endmacro %}

{% macro below(x, cut) %}{{ x }} < {{ cut }}{% endmacro %}
{% macro one_of(x, values, has_nan=false) %}{{ x }} IN ({{ values | join(", ") }}){{ leave_out(x, has_nan, []) }}{% endmacro %}
{% macro looks_like_one_of(x, values) %}
NOT {{ one_of(x, values) }} AND lower(trim({{ d.as_text(x) }})) IN (
{%- for value in values %}lower(trim({{ value }})){{ ", " if not loop.last }}{% endfor %})
{%- endmacro %}
{% macro nan_as_null(x) %}(CASE WHEN NOT {{ d.is_nan(x) }} THEN {{ x }} END){% endmacro %}
{% macro null() %}NULL{% endmacro %}

{# The line break ends a comment that the user's SQL may close with. #}
{% macro users(expression) %}({{ d.adopted(expression) }}{{ "\n" if "--" in expression }}){% endmacro %}
{% macro both(tests) %}{{ tests | join(" AND ") if tests else "true" }}{% endmacro %}
