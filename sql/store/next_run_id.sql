{# One row: the id that the next run gets. The id of a dropped run is never used again. #}
SELECT next_run_id FROM agoal_store.meta
