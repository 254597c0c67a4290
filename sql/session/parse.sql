{# One row: the syntax tree of a query as JSON, or the parser's complaint. Nothing is run. #}
SELECT json_serialize_sql({{ query | text }})
