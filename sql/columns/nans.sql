{# One row: how many values of a column are NaN. #}
SELECT count(CASE WHEN {{ d.is_nan(x) }} THEN 1 END) AS nans FROM {{ relation }}
