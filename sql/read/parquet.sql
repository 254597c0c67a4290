{# One row per row of the Parquet files. The keys of folders above the data set are no columns.
   Most writers leave NaN out of a column's minimum and maximum, so DuckDB must not trust them. #}
SELECT *{% if outer_keys %} EXCLUDE ({{ outer_keys | map("identifier") | join(", ") }}){% endif %}

{% if with_ids %}
    , (CAST(file_index AS BIGINT) << 40) + file_row_number AS rowid
{% endif %}
FROM read_parquet(
    [{{ paths | map("text") | join(", ") }}],
    can_have_nan = true,
    union_by_name = {{ by_name }},
    {% if partitions %}
    hive_partitioning = true,
    hive_types = { {% for key, type in partitions.items() %}{{ key | identifier }}: {{ type | text }}, {% endfor %} }
    {% else %}
    hive_partitioning = false
    {% endif %}
)
