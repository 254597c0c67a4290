{# One row: how many records there are, and then two sums for each column that is asked for. The
   first takes a point for the decimal mark, and the second a comma. #}
SELECT count(*)
    {% for position in positions %}
    , sum(TRY_CAST(replace(c{{ position }}, ',', '') AS DOUBLE))
    , sum(TRY_CAST(replace(replace(c{{ position }}, '.', ''), ',', '.') AS DOUBLE))
    {% endfor %}
FROM (
    SELECT
        {% for position in positions %}
        {% set cell = "c%d" % position %}
        CASE WHEN isfinite(TRY_CAST({{ cell }} AS DOUBLE)) THEN {{ cell }}
            ELSE regexp_replace(translate({{ cell }}, '(−', '--'), '[^-\d.,]', '', 'g')
        END AS {{ cell }},
        {% endfor %}
    FROM {{ relation }}
)
