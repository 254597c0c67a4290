{# One row per row of the Parquet files. The keys of folders above the data set are no columns. #}
SELECT *{% if outer_keys %} EXCLUDE ({{ outer_keys | map("identifier") | join(", ") }}){% endif %}

FROM read_parquet(
    [{{ paths | map("text") | join(", ") }}],
    union_by_name = {{ by_name }},
    {% if partitions %}
    hive_partitioning = true,
    hive_types = { {% for key, type in partitions.items() %}{{ key | identifier }}: {{ type | text }}, {% endfor %} }
    {% else %}
    hive_partitioning = false
    {% endif %}
)
