{# One row per column that the Parquet files hold in Spark's type for timestamps, which is UTC. #}
SELECT DISTINCT name
FROM parquet_schema([{{ paths | map("text") | join(", ") }}])
WHERE type = 'INT96'
