{# One row per distinct schema among the Parquet files: a file that has it, its widest decimal,
   and its columns of the null type. The order of fields matters, as it shows their nesting. #}
WITH fields AS (
    SELECT *, row_number() OVER () AS position
    FROM parquet_schema([{{ paths | map("text") | join(", ") }}])
),
files AS (
    SELECT
        file_name,
        list(
            concat_ws('|', name, type, num_children, converted_type, scale, precision, logical_type)
            ORDER BY position
        ) AS fields,
        coalesce(max(precision), 0) AS digits,
        coalesce(list(name) FILTER (starts_with(logical_type, 'NullType')), []) AS untyped
    FROM fields
    GROUP BY file_name
)
SELECT min(file_name) AS file, max(digits), any_value(untyped)
FROM files
GROUP BY fields
ORDER BY file
