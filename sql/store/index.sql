{# One row per run, the latest first, with the first of its targets that is a column. #}
SELECT run_id, command, source_table, details ->> '$.target_column' AS target_column
FROM agoal_store.runs
ORDER BY run_id DESC
