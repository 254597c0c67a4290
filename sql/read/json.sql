{# One row per record of a decoded JSON file, in the column `json`. #}
{% macro json_records(path, format) -%}
read_json_objects({{ path | text }}, format = {{ format | text }}, compression = 'uncompressed', hive_partitioning = false)
{%- endmacro %}
