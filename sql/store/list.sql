{# One row per run, with how many rules, ranges or regions it found. #}
SELECT * EXCLUDE (details),
    {% for table in result_tables %}
    (SELECT count(*) FROM agoal_store.{{ table }} WHERE run_id = runs.run_id){{ " +" if not loop.last }}
    {% endfor %}
    AS results
FROM agoal_store.runs AS runs
ORDER BY run_id
