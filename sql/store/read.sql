{# One row per row that a run has in one of the store's tables. #}
SELECT * EXCLUDE (run_id){{ " REPLACE (CAST(started_at AS VARCHAR) AS started_at)" if table == "runs" }}
FROM agoal_store.{{ table }}
WHERE run_id = {{ run_id }}
ORDER BY 1
