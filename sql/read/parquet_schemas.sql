{# One row per distinct schema among the Parquet files: a file that has it, and its widest decimal. #}
WITH files AS (
    SELECT
        file_name,
        list_sort(list(concat_ws('|', name, type, converted_type, scale, precision, logical_type))) AS fields,
        coalesce(max(precision), 0) AS digits
    FROM parquet_schema([{{ paths | map("text") | join(", ") }}])
    GROUP BY file_name
)
SELECT min(file_name) AS file, max(digits) FROM files GROUP BY fields ORDER BY file
