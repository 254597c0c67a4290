{# One row per run, the latest first, with the first of its targets that is a column. #}
{% from "store/kind.sql" import kind_of_run %}
SELECT run_id, {{ kind_of_run() }} AS kind, source_table, details ->> '$.target_column' AS target_column
FROM agoal_store.runs
ORDER BY run_id DESC
