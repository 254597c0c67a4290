{# Adds a run's rows to the store's tables. #}
UPDATE agoal_store.meta SET next_run_id = {{ run_id + 1 }};
{% for table, rows in tables.items() %}
INSERT INTO agoal_store.{{ table }} BY NAME SELECT {{ run_id }} AS run_id, * FROM {{ rows }};
{% endfor %}
