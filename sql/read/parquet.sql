{# One row per row of the Parquet files. #}
SELECT * FROM read_parquet({{ path | text }})
