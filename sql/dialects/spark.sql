{# Spark's spelling of what the engines write differently. #}

{# BIGINT is signed, so a word with its top bit set is written as a negative number. #}
{% macro word(bits) %}({{ bits - 2 ** 64 if bits >= 2 ** 63 else bits }}L){% endmacro %}
{% macro as_word(number) %}CAST({{ number }} AS BIGINT){% endmacro %}
{% macro shift_left(bits, places) %}shiftleft({{ bits }}, CAST({{ places }} AS INT)){% endmacro %}
{% macro rotate_left(bits, places) %}
({{ shift_left(bits, places) }} | shiftrightunsigned({{ bits }}, CAST(64 - {{ places }} AS INT)))
{%- endmacro %}
{% macro rotate_right(bits, count) %}(shiftrightunsigned({{ bits }}, {{ count }}) | shiftleft({{ bits }}, {{ 64 - count }})){% endmacro %}

{% macro list(items) %}array({{ items | join(", ") }}){% endmacro %}
{% macro element(items, position) %}element_at({{ items }}, {{ position }}){% endmacro %}

{% macro as_text(value) %}CAST({{ value }} AS STRING){% endmacro %}
{% macro as_plain_text(value) %}collate(CAST({{ value }} AS STRING), 'UTF8_BINARY'){% endmacro %}

{% macro is_nan(value) %}isnan({{ value }}){% endmacro %}
{% macro maybe_null(value) %}{{ value }}{% endmacro %}
{# A user's SQL that was checked on DuckDB has that dialect's test for NaN in it. #}
{% macro adopted(expression) %}{{ expression | replace("isnan(TRY(", "isnan((") }}{% endmacro %}

{% macro hash_of(values) %}xxhash64({{ values | join(", ") }}){% endmacro %}
{% macro draw(row_id, salt) %}(shiftrightunsigned({{ hash_of([row_id, salt]) }}, 11) + 0.5D) / 9007199254740992{% endmacro %}
{% macro copy_id(row_id) %}{{ hash_of([row_id, "copy"]) }}{% endmacro %}
{% macro count_copies(count, test) %}size(filter(sequence(1, {{ count }}), copy -> {{ test }})){% endmacro %}

{# Spark's plain TIMESTAMP is the one with a time zone. #}
{% macro moment_type(type) %}
{{- {"DATE": "DATE", "TIME": "TIME", "TIME_NS": "TIME", "TIMESTAMP WITH TIME ZONE": "TIMESTAMP", "TIMESTAMPTZ_NS": "TIMESTAMP"}.get(type, "TIMESTAMP_NTZ") -}}
{% endmacro %}

{% macro ticks(value, type, infinity) %}
{% if type == "DATE" %}unix_date({{ value }})
{%- elif type == "TIMESTAMP" %}timestampdiff(MICROSECOND, TIMESTAMP_NTZ '1970-01-01', {{ value }})
{%- else %}unix_micros({{ value }})
{%- endif %}
{% endmacro %}

{% macro sample(percent, seed) %}TABLESAMPLE ({{ percent }} PERCENT) REPEATABLE ({{ seed }}){% endmacro %}

{# A window would send each key's rows to one task, so rows are sorted and numbered within their
   partition. A partition's numbers start at a multiple of 2^33, so no block of 64 spans two. #}
{% macro numbered_by(key, rows) %}
SELECT *, monotonically_increasing_id() AS row_no
FROM (SELECT * FROM {{ rows }} AS unnumbered SORT BY {{ key }}) AS sorted
{%- endmacro %}

{% macro small_side(name) %}/*+ BROADCAST({{ name }}) */{% endmacro %}

{% macro each_of(items) %}explode({{ list(items) }}){% endmacro %}

{# A zoned time is counted from 1970, as Spark's own conversions pass through the session's zone. #}
{% macro date_part(part, value, is_zoned) %}
{% set local = "timestampadd(SECOND, CAST(floor(unix_micros(%s) / 1000000BD) AS BIGINT), TIMESTAMP_NTZ '1970-01-01')" % value if is_zoned else value %}
{{ "(weekday(%s) + 1)" % local if part == "weekday" else "%s(%s)" % (part, local) }}
{%- endmacro %}

{# Spark's floor would turn NaN into 0. #}
{% macro floor_as_byte(number) %}CASE WHEN {{ number }} BETWEEN -127 AND 127 THEN CAST(floor({{ number }}) AS TINYINT) END{% endmacro %}

{% macro list_type(item) %}ARRAY<{{ item }}>{% endmacro %}
