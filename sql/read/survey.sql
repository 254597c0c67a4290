{# One row per column and kind of cell, with what such cells have in common. Each spelling of
   "missing" is a kind of its own. Cells of their column's usual form are passed over.
   Slots number the columns from 1 as `usual` lists them; the one after counts the rows that are
   empty (as missing) and those that repeat the header (as words). #}
{% import "read/cell.sql" as c %}
{% macro is_usual(cell, form) -%}
{% if form.name == "text" %}
({{ c.matches(cell, "(?s)" ~ form.padding ~ c.NOT_SPACE ~ "(.*" ~ c.NOT_SPACE ~ ")?" ~ form.padding) }}
    AND NOT {{ c.matches(cell, "(?i) *(" ~ special ~ ") *") }})
{%- elif form.name in ("date", "timestamp") %}
({{ c.matches(cell, form.padding ~ c.ISO_DATE ~ (c.ISO_TIME if form.name == "timestamp" else "") ~ form.padding) }}
    AND TRY_CAST({{ cell }} AS {{ form.name | upper }}) IS NOT NULL)
{%- elif form.name == "boolean" %}
{{ c.matches(cell, "(?i)true|false") }}
{%- elif form.name == "double" %}
{# Fractions of up to 17 digits. Printing each to compare would take longer than the whole load. #}
{% set short -%}
-?(?:0\.0{0,6}\d{1,17}{% for whole in range(15) %}|[1-9]\d{ {{- whole -}} }\.\d{1,{{ 16 - whole }}}{% endfor %})
{%- endset %}
CASE WHEN {{ c.matches(cell, form.padding ~ short ~ form.padding) }} THEN true
    ELSE {{ is_usual(cell, form._replace(name="point")) }} END
{%- else %}
{% set fraction = {"integer": "", "point": "(\\.\\d+)?", "comma": "(,\\d+)?"}[form.name] %}
{# Where numbers are long, `read/digits` will check them all anyway. #}
{% set exponent = "([eE][-+]?\\d+)?" if form.is_long and fraction else "" %}
({{ c.matches(cell, form.padding ~ ("-?\\d+" if form.is_code else "-?(0|[1-9]\\d*)") ~ fraction ~ exponent ~ form.padding) }}
{%- if not form.is_long %}
    AND CASE WHEN strlen({{ cell }}) <= 15 THEN true ELSE {{ c.is_shortest_double(cell) }} END
{%- endif %})
{%- endif %}
{%- endmacro %}
{% macro unusual(cell, form) -%}
{{ cell if form.name == "none" else "CASE WHEN NOT " ~ is_usual(cell, form) ~ " THEN " ~ cell ~ " END" }}
{%- endmacro %}
WITH marked AS (
    SELECT
        {% for form, positions in usual.items() %}
        {% set cells %}[{% for position in positions %}c{{ position }}, {% endfor %}]{% endset %}
        {% if is_tall %}
        {% for position in positions %}
        {{ unusual("c" ~ position, form) }} AS odd{{ position }},
        {% endfor %}
        {% else %}
        {# Slower for each row, but thousands of separate tests take seconds to plan. #}
        list_transform({{ cells }}, lambda cell: {{ unusual("cell", form) }}) AS odd{{ loop.index0 }},
        {% endif %}
        {% endfor %}
        CASE WHEN {{ c.is_empty_row(width) }} THEN ''
            {% if header_cells %}
            {# The first test is quick, and spares nearly every row the others. #}
            WHEN contains(c{{ header_cells[0][0] }}, {{ header_cells[0][1] | text }})
                AND {% for position, name in header_cells %}trim(c{{ position }}) = {{ name | text }}{{ " AND " if not loop.last }}{% endfor %} THEN 'header'
            {% endif %}
        END AS odd_row
    FROM {{ relation }}
    {% if first_rows %}
    LIMIT {{ first_rows }}
    {% endif %}
),
listed AS (
    {% if is_tall %}
    {% set odd %}{% for positions in usual.values() %}odd{{ positions | join(", odd") }}, {% endfor %}odd_row{% endset %}
    {# A WHERE would be pushed down, and repeat every test. #}
    SELECT CASE WHEN coalesce({{ odd }}) IS NOT NULL THEN [{{ odd }}] END AS odd FROM marked
    {% else %}
    SELECT list_concat(odd{{ range(usual | length) | join(", odd") }}, [odd_row]) AS odd FROM marked
    {% endif %}
),
cells AS (
    SELECT unnest(odd) AS raw, generate_subscripts(odd, 1) AS slot FROM listed
),
spellings AS (
    SELECT slot, raw, {{ c.trimmed("raw") }} AS cell, count(*) AS cells
    FROM cells
    WHERE raw IS NOT NULL
    GROUP BY slot, raw
),
numbers AS (
    SELECT *, {{ c.bare_number("cell") }} AS bare FROM spellings
),
kinds AS (
    SELECT
        *,
        CASE
            WHEN cell = '' OR {{ c.among("cell", declared) }} THEN 'missing'
            WHEN {{ c.among("lower(cell)", markers) }} AND NOT {{ c.among("cell", real) }} THEN 'marker'
            WHEN {{ c.matches("bare", "[-+]?\\d+") }} THEN 'integer'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2}\\.\\d{3}") }} THEN 'point_or_group'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2},\\d{3}") }} THEN 'comma_or_group'
            WHEN {{ c.matches("bare", "[-+]?(\\d+\\.\\d*|\\.\\d+)([eE][-+]?\\d+)?") }} THEN 'point'
            WHEN {{ c.matches("bare", "[-+]?\\d*,\\d+([eE][-+]?\\d+)?") }} THEN 'comma'
            WHEN {{ c.matches("bare", "(?i)[-+]?(\\d+e[-+]?\\d+|inf|infinity|nan)") }} THEN 'float'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2}((,\\d{3})+|(,\\d\\d)+,\\d{3})") }} THEN 'comma_groups'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2}((,\\d{3})+|(,\\d\\d)+,\\d{3})\\.\\d+") }} THEN 'comma_groups_point'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2}(\\.\\d{3})+") }} THEN 'point_groups'
            WHEN {{ c.matches("bare", "[-+]?[1-9]\\d{0,2}(\\.\\d{3})+,\\d+") }} THEN 'point_groups_comma'
            WHEN lower(cell) IN ('true', 'false') THEN 'boolean'
            WHEN {{ c.matches("cell", c.ISO_DATE) }} AND TRY_CAST(cell AS DATE) IS NOT NULL THEN 'date'
            WHEN {{ c.matches("cell", c.ISO_DATE ~ c.ISO_TIME) }}
                AND TRY_CAST(cell AS TIMESTAMP) IS NOT NULL THEN 'timestamp'
            WHEN {{ c.matches("cell", c.ISO_DATE ~ "[T ]\\d\\d:\\d\\d:\\d\\d\\.\\d{7,9}") }}
                AND TRY_CAST(cell AS TIMESTAMP_NS) IS NOT NULL THEN 'nanoseconds'
            WHEN {{ c.matches("cell", c.ISO_DATE ~ c.ISO_TIME ~ c.ZONE) }}
                THEN CASE WHEN {{ c.zoned_timestamp("cell") }} IS NULL THEN 'word' ELSE 'zoned' END
            WHEN {{ c.matches("cell", c.LOCAL_DATE) }} THEN
                CASE ({{ c.local_timestamp("cell", "ymd" if year_first else "dmy") }} IS NOT NULL)::INTEGER
                    + 2 * ({{ c.local_timestamp("cell", "mdy") }} IS NOT NULL)::INTEGER
                    WHEN 0 THEN 'word'
                    WHEN 1 THEN {{ ("ymd" if year_first else "dmy") | text }}
                    WHEN 2 THEN 'mdy'
                    ELSE CASE WHEN {{ c.matches("cell", "\\d\\d?[-/.]\\d.*") }} THEN 'any_order' ELSE 'spelled_date' END
                END
            WHEN {{ c.matches("cell", c.CLOCK ~ "|" ~ c.DURATION) }} THEN
                CASE WHEN {{ c.time_of_day("cell") }} IS NULL
                    THEN CASE WHEN {{ c.matches("cell", c.DURATION) }} THEN 'duration' ELSE 'word' END
                    ELSE CASE WHEN {{ c.matches("cell", c.DURATION) }} THEN 'time' ELSE 'half_day_time' END
                END
            WHEN {{ c.among("lower(cell)", totals) }} THEN 'total'
            WHEN {{ c.matches("cell", "[A-Z]{2,4}") }} AND cell NOT IN ('YES', 'NO') THEN 'letter_code'
            ELSE 'word'
        END AS kind,
        CASE WHEN bare = cell THEN '' ELSE {{ c.unit("cell") }} END AS unit,
        bare = cell AND contains(cell, '.') AND TRY_CAST(cell AS DOUBLE) <> 0 AS is_fraction
    FROM numbers
)
SELECT
    slot,
    kind,
    min(cell) AS example,
    sum(cells)::BIGINT AS cells,
    count(*) AS spellings,
    [min(unit), max(unit), coalesce(min(nullif(unit, '')), '')] AS units,
    bool_or(raw <> cell OR raw = '') AS is_padded,
    bool_or(bare <> cell) AS is_styled,
    bool_or(
        CASE WHEN strlen(bare) > 15 OR regexp_matches(bare, '[eE][-+]?\d{3}')
        THEN NOT {{ c.is_shortest_double("bare") }} ELSE false END
    ) AS is_long,
    bool_or({{ c.matches("bare", "[-+]?0\\d.*|\\+\\d{7,}") }}) AS is_code,
    count(*) FILTER (strlen(ltrim(replace(bare, '.', ''), '-0')) = 17) AS full_doubles,
    bool_or(contains(cell, ':')) AS has_time,
    bool_or({{ c.matches("cell", "\\d\\d?[-/. ]\\w+[-/. ]\\d\\d([T, ].*)?") }}) AS has_short_year,
    bool_or({{ c.matches("cell", "\\d+[eE]\\d+") }}) AS has_bare_exponent,
    bool_and(
        {{ c.matches("cell", "[1-9]\\d?,[1-9]\\d?") }}
        AND TRY_CAST(split_part(cell, ',', 1) AS INTEGER) < TRY_CAST(split_part(cell, ',', 2) AS INTEGER)
    ) AS are_rising_pairs,
    count(DISTINCT cell) FILTER (is_fraction)
        > count(DISTINCT TRY_CAST(cell AS DOUBLE)) FILTER (is_fraction) AS has_twins
FROM kinds
GROUP BY slot, kind, CASE WHEN kind IN ('missing', 'marker') THEN cell END
ORDER BY slot, kind, example
