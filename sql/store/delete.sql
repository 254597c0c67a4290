{# Removes a run from every table of the store. #}
{% for table in ["runs", "goals", "conditions", "rules", "ranges", "profiles", "table_views"] %}
DELETE FROM agoal_store.{{ table }} WHERE run_id = {{ run_id }};
{% endfor %}
