{# One row: for each named text column, which of the usual marks of a missing value it holds. #}
SELECT
    {% for name in names %}
    list(DISTINCT {{ name | identifier }}::VARCHAR) FILTER ({{ name | identifier }}::VARCHAR IN ({{ markers | map("text") | join(", ") }})){{ "," if not loop.last }}
    {% endfor %}
FROM {{ relation }}
