{# A relation's rows, or its first few, with each value as text if asked. #}
SELECT {{ "CAST(COLUMNS(*) AS VARCHAR)" if as_text | default(false) else "*" }} FROM {{ relation }} AS source
{{ "LIMIT %d" % limit if limit | default(none) }}
