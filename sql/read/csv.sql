{# One row per record of a delimited file, as text. Nothing is left for DuckDB to guess. #}
SELECT * FROM read_csv(
    {{ path | text }},
    auto_detect = false,
    header = {{ header }},
    delim = {{ csv_format.delimiter | text }},
    quote = {{ csv_format.quote | text }},
    escape = {{ csv_format.escape | text }},
    columns = { {% for position in range(width) %}c{{ position }}: 'VARCHAR', {% endfor %} },
    compression = 'none',
    hive_partitioning = false,
    strict_mode = true,
    null_padding = {{ has_short_rows }},
    parallel = {{ parallel }},
    max_line_size = {{ longest_line }},
    buffer_size = {{ 2 * longest_line }}
)
