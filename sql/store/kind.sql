{# The kind of a row of agoal_store.runs. Format 1 had one kind for each command, and did not name it. #}
{% macro kind_of_run() %}
coalesce(details ->> '$.kind', CASE command WHEN 'mine' THEN 'rules' ELSE 'ranges' END)
{%- endmacro %}
