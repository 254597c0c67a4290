{# For PostgreSQL. One row, of no interest: until the transaction ends, nothing can be written,
   values are spelled as DuckDB reads them, and a table's rows come in the order of its pages. #}
SELECT
    set_config('transaction_read_only', 'on', true),
    set_config('client_encoding', 'UTF8', true),
    set_config('DateStyle', 'ISO', true),
    set_config('synchronize_seqscans', 'off', true),
    set_config('max_parallel_workers_per_gather', '0', true)
