{# One row per run, with how many rules or ranges it found. #}
SELECT * EXCLUDE (details),
    (SELECT count(*) FROM agoal_store.rules WHERE run_id = runs.run_id)
        + (SELECT count(*) FROM agoal_store.ranges WHERE run_id = runs.run_id) AS results
FROM agoal_store.runs AS runs
ORDER BY run_id
