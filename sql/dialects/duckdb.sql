{# DuckDB's spelling of what the engines write differently. #}

{# A 64-bit word. Mixing in a signed operand would widen the result to 128 bits. #}
{% macro word(bits) %}{{ bits }}::UBIGINT{% endmacro %}
{% macro as_word(number) %}CAST({{ number }} AS UBIGINT){% endmacro %}
{% macro shift_left(bits, places) %}({{ bits }} << {{ as_word(places) }}){% endmacro %}
{# Shifting a set bit out on the left is an error, so those bits are cleared first. #}
{% macro rotate_left(bits, places) %}
((({{ bits }} & ({{ word(2 ** 64 - 1) }} >> {{ places }})) << {{ places }}) | ({{ bits }} >> (64 - {{ places }})))
{%- endmacro %}
{% macro rotate_right(bits, count) %}
(({{ bits }} >> {{ count }}) | (({{ bits }} & {{ 2 ** count - 1 }}) << {{ 64 - count }}))
{%- endmacro %}

{% macro list(items) %}[{{ items | join(", ") }}]{% endmacro %}
{% macro element(items, position) %}{{ items }}[{{ position }}]{% endmacro %}

{% macro as_text(value) %}CAST({{ value }} AS VARCHAR){% endmacro %}
{# A group's value, without the collation that a UNION would pass on to other columns' values.
   Groups whose values are equal under that collation all get one spelling. With min() in place of
   first_value(), DuckDB would turn the window into a join, and read the table twice. #}
{% macro as_plain_text(value) %}
{% set plain = "decode(encode(CAST(%s AS VARCHAR)))" % value %}
first_value({{ plain }}) OVER (PARTITION BY {{ value }} ORDER BY {{ plain }})
{%- endmacro %}

{# Parquet's minimum and maximum leave NaN out, and from them DuckDB concludes that a plain isnan
   is false. It concludes nothing about what is inside TRY. A scope's aliases, which are bare words,
   are read in a way that sees NaN, so they are spared that cost. #}
{% macro is_nan(value) %}isnan({{ value if value.isidentifier() else "TRY(%s)" % value }}){% endmacro %}
{# DuckDB 1.5 takes a part of a date to be NULL only where the date is, which an infinite one belies. #}
{% macro maybe_null(value) %}TRY({{ value }}){% endmacro %}
{% macro adopted(expression) %}{{ expression }}{% endmacro %}

{% macro hash_of(values) %}hash({{ values | join(", ") }}){% endmacro %}
{# A seeded draw between 0 and 1 for a row, and draws for each `copy` of a weighted row. #}
{% macro draw(row_id, salt) %}((hash(hash({{ row_id }}, {{ salt }})) >> 11) + 0.5::DOUBLE) / 9007199254740992{% endmacro %}
{% macro copy_id(row_id) %}hash({{ row_id }}) // 2 + copy::UBIGINT{% endmacro %}
{% macro count_copies(count, test) %}len(list_filter(range({{ count }}), lambda copy: {{ test }})){% endmacro %}

{% macro moment_type(type) %}
{{- "TIMESTAMPTZ" if type == "TIMESTAMP WITH TIME ZONE" else type -}}
{% endmacro %}

{# A date in days, a type that ends in _NS in nanoseconds, any other time in microseconds. #}
{% macro ticks(value, type, infinity) %}
{% if type == "TIME" %}
epoch_us({{ value }})
{%- elif type == "TIME_NS" %}
epoch_ns({{ value }})
{%- else %}
CASE WHEN isfinite({{ "CAST(%s AS TIMESTAMPTZ)" % value if type == "TIMESTAMPTZ_NS" else value }}) THEN
{%- if type == "DATE" %} CAST({{ value }} - DATE '1970-01-01' AS BIGINT)
{%- elif type.endswith("_NS") %} epoch_ns({{ value }})
{%- else %} epoch_us({{ value }})
{%- endif %} WHEN {{ value }} = 'infinity' THEN {{ infinity }}
WHEN {{ value }} IS NOT NULL THEN -{{ infinity }} END
{%- endif %}
{% endmacro %}

{# Of DuckDB's methods, only bernoulli and reservoir repeat on any number of threads. #}
{% macro sample(percent, seed) %}TABLESAMPLE bernoulli({{ percent }} PERCENT) REPEATABLE ({{ seed }}){% endmacro %}

{# The rows with a `row_no`. Those that share a key get different numbers, with few gaps. #}
{% macro numbered_by(key, rows) %}
SELECT *, row_number() OVER (PARTITION BY {{ key }}) - 1 AS row_no FROM {{ rows }} AS unnumbered
{%- endmacro %}

{# The optimizer puts the smaller side of a join in memory unasked. #}
{% macro small_side(name) %}{% endmacro %}

{# One row per item of a list. #}
{% macro each_of(items) %}unnest({{ list(items) }}){% endmacro %}

{# The hour (0 to 23), weekday (1 for Monday to 7) or month of a date or time. A zoned time is read
   in UTC, so that it gives the same rows in every client. #}
{% macro date_part(part, value, is_zoned) %}
{{- {"hour": "hour", "weekday": "isodow", "month": "month"}[part] }}({{ "timezone('UTC', %s)" % value if is_zoned else value }})
{%- endmacro %}

{# NULL where it does not fit. #}
{% macro floor_as_byte(number) %}TRY_CAST(floor({{ number }}) AS TINYINT){% endmacro %}

{% macro list_type(item) %}{{ item }}[]{% endmacro %}
