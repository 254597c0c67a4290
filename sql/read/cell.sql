{# Expressions on the text of one cell. The survey and the conversion share them, so they agree. #}
{% set SPACE = "[\\s\\p{Z}\\x{0}\\x{FEFF}\\x{200B}]" %}
{% set NOT_SPACE = "[^" ~ SPACE[1:] %}
{% set GROUP_SPACE = "[\\p{Zs}'’]" %}
{% set UNIT = "^([-+(]?)([A-Z]{0,2}\\p{Sc})\\p{Zs}*|(\\p{Zs}*[\\p{Sc}%]|\\p{Zs}[\\p{L}°][\\p{L}/²³]{0,6})([-)]?)$" %}
{% set ISO_DATE = "\\d{4}-\\d\\d-\\d\\d" %}
{% set ISO_TIME = "[T ]\\d\\d:\\d\\d(:\\d\\d(\\.\\d{1,6}0*)?)?" %}
{% set ZONE = " ?(Z|UTC|[-+]\\d\\d(:?\\d\\d)?)" %}
{% set DAY = "\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?|\\d\\d?[-/.]\\d\\d?[-/.]\\d{4}|\\d\\d?[-/]\\d\\d?[-/]\\d\\d|\\d\\d\\.\\d\\d\\.\\d\\d"
    ~ "|\\d\\d?[- /][A-Za-z]{3,9}[- /](?:\\d{4}|\\d\\d)|[A-Za-z]{3,9}\\.? \\d\\d?,? \\d{4}" %}
{% set CLOCK = "\\d\\d?:\\d\\d(?::\\d\\d(?:\\.\\d{1,6})?)?(?: ?[AaPp](?:[Mm]|\\.[Mm]\\.))?" %}
{% set DURATION = "\\d{1,6}(?::[0-5]\\d){1,2}(?:\\.\\d{1,6})?" %}
{% set LOCAL_DATE = "^(" ~ DAY ~ ")(?:(?:T|,? +)(" ~ CLOCK ~ "))?$" %}
{% set DAY_FORMATS = {
    "dmy": ["%d-%m-%y", "%d-%m-%Y"],
    "mdy": ["%m-%d-%y", "%m-%d-%Y"],
    "ymd": ["%y-%m-%d"],
} %}

{% macro matches(cell, pattern) %}regexp_full_match({{ cell }}, {{ pattern | text }}){% endmacro %}

{% macro among(cell, texts) -%}
{# A long IN list is planned as a join, and a wide table would have thousands. #}
list_contains([{{ texts | map("text") | join(", ") }}]::VARCHAR[], {{ cell }})
{%- endmacro %}

{% macro trimmed(cell) -%}
regexp_extract({{ cell }}, {{ ("(?s)" ~ NOT_SPACE ~ "(.*" ~ NOT_SPACE ~ ")?") | text }})
{%- endmacro %}

{% macro is_empty_row(width) -%}
{% set cells %}{% for position in range(width) %}c{{ position }}, {% endfor %}''{% endset %}
CASE WHEN ascii(coalesce({{ cells }})) BETWEEN 33 AND 126 THEN false
    ELSE {{ matches("concat(" ~ cells ~ ")", SPACE ~ "*") }} END
{%- endmacro %}

{% macro unit(cell) -%}
{{ trimmed("regexp_replace(regexp_extract(" ~ cell ~ ", " ~ UNIT | text ~ "), '[-+()]', '', 'g')") }}
{%- endmacro %}

{# "($1 234,50)" becomes "-1234,50": only the points and commas are left to settle. #}
{% macro bare_number(cell) -%}
{% set signed -%}
regexp_replace(
    regexp_replace(translate({{ cell }}, '−－．，％０１２３４５６７８９', '--.,%0123456789'), {{ UNIT | text }}, '\1\4'),
    '^\((.*)\)$|^(.*)-$', '-\1\2'
)
{%- endset %}
CASE WHEN {{ matches(cell, "\\D*[1-9]\\d{0,2}(" ~ GROUP_SPACE ~ "\\d{3})+([.,]\\d+)?\\D*") }}
    THEN regexp_replace({{ signed }}, {{ GROUP_SPACE | text }}, '', 'g')
    ELSE {{ signed }} END
{%- endmacro %}

{% macro number_text(cell, plan) -%}
{% set bare = bare_number(cell) if plan.is_styled else cell %}
{% set ungrouped = "replace(" ~ bare ~ ", " ~ plan.thousands | text ~ ", '')" if plan.thousands else bare %}
{{ "replace(" ~ ungrouped ~ ", ',', '.')" if plan.decimal == "," else ungrouped }}
{%- endmacro %}

{% macro is_shortest_double(cell) -%}
coalesce(TRY_CAST({{ cell }} AS DOUBLE)::VARCHAR = {{ cell }}, false)
{%- endmacro %}

{# NULL if the cell is no time of day. #}
{% macro time_of_day(cell) -%}
try_strptime(
    replace(upper(replace({{ cell }}, ' ', '')), '.M.', 'M'),
    ['%H:%M:%S', '%H:%M', '%H:%M:%S.%f', '%I:%M%p', '%I:%M:%S%p', '%I:%M:%S.%f%p']
)::TIME
{%- endmacro %}

{# In the unit of its last part: 2:30 is 150, and 1:02:30 is 3750. #}
{% macro duration(cell) -%}
list_reduce(string_split({{ cell }}, ':')::DECIMAL(24, 6)[], lambda sum, part: sum * 60 + part)::DOUBLE
{%- endmacro %}

{# NULL if the cell is no date in this order. A year in front or a month's name needs no order. #}
{% macro local_timestamp(cell, order) -%}
{% set day %}regexp_replace(regexp_extract({{ cell }}, {{ LOCAL_DATE | text }}, 1), '[-/., ]+', '-', 'g'){% endset %}
{% set time %}regexp_extract({{ cell }}, {{ LOCAL_DATE | text }}, 2){% endset %}
(
    CASE WHEN regexp_matches({{ cell }}, '^\d{4}') THEN try_strptime({{ day }}, '%Y-%m-%d')
    ELSE try_strptime({{ day }}, [
        {{ DAY_FORMATS[order] | map("text") | join(", ") }},
        '%d-%b-%y', '%d-%b-%Y', '%d-%B-%y', '%d-%B-%Y', '%b-%d-%Y', '%B-%d-%Y'
    ]) END::DATE
    + CASE WHEN contains({{ cell }}, ':') THEN {{ time_of_day(time) }} ELSE TIME '00:00' END
)
{%- endmacro %}

{% macro zoned_timestamp(cell) -%}
TRY_CAST(regexp_replace(
    regexp_replace({{ cell }}, ' ?(Z|UTC)$', 'Z'), '([T ]\d\d:\d\d) ?([-+Z])', '\1:00\2'
).regexp_replace(' ([-+])', '\1') AS TIMESTAMPTZ)
{%- endmacro %}

{# The cell without its padding, or NULL if it stands for a missing value. #}
{% macro present(plan) -%}
{% set cell = trimmed("c" ~ plan.position) if plan.is_padded else "c" ~ plan.position %}
{% if plan.missing %}
CASE WHEN NOT {{ among(cell, plan.missing) }} THEN {{ cell }} END
{%- else %}
{{ cell }}
{%- endif %}
{%- endmacro %}
