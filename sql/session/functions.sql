{# One row per function with one of these names: its kind, its body if it is a macro, whether each
   call may give another value, and whether each query may. `age` reads the clock, as `now` does. #}
SELECT DISTINCT
    function_type,
    macro_definition,
    coalesce(stability = 'VOLATILE' AND function_name <> 'error', false) AS is_volatile,
    coalesce(stability = 'CONSISTENT_WITHIN_QUERY' AND len(parameters) = 0, false)
        OR function_name = 'age' AS may_change
FROM duckdb_functions()
WHERE lower(function_name) IN ({{ names | map("text") | join(", ") }})
