{# One row per row of text cells that is not empty, with each column named and typed. #}
{% import "read/cell.sql" as c %}
{% macro typed(plan) -%}
{% set cell = "p" ~ plan.position %}
{% if plan.form == "text" %}
nfc_normalize({{ cell }})
{%- elif plan.form == "number" %}
{% set number = "CAST(" ~ c.number_text(cell, plan) ~ " AS " ~ plan.type ~ ")" %}
{% if plan.missing_numbers %}
CASE WHEN NOT list_contains(
    [{{ plan.missing_numbers | map("text") | join(", ") }}]::{{ plan.type }}[], {{ number }}
) THEN {{ number }} END
{%- else %}
{{ number }}
{%- endif %}
{%- elif plan.form == "local_date" %}
CAST(coalesce({{ c.local_timestamp(cell, plan.date_order) }}, {{ cell }}::TIMESTAMP) AS {{ plan.type }})
{%- elif plan.form == "time" %}
{{ c.time_of_day(cell) }}
{%- elif plan.form == "duration" %}
{{ c.duration(cell) }}
{%- elif plan.form == "zoned" %}
{{ c.zoned_timestamp(cell) }}
{%- else %}
CAST({{ cell }} AS {{ plan.type }})
{%- endif %}
{%- endmacro %}
SELECT
    {% for plan in plans %}
    {{ typed(plan) }} AS {{ plan.name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
FROM (
    SELECT
        {% for plan in plans %}
        {{ c.present(plan) }} AS p{{ plan.position }}{{ "," if not loop.last }}
        {% endfor %}
    FROM {{ relation }}
    {% if has_empty_rows %}
    WHERE NOT {{ c.is_empty_row(width) }}
    {% endif %}
)
