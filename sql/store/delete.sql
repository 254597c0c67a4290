{# Removes a run from every table of the store. #}
{% for table in tables %}
DELETE FROM agoal_store.{{ table }} WHERE run_id = {{ run_id }};
{% endfor %}
