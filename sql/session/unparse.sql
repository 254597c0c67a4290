{# One row: the query that a syntax tree spells. #}
SELECT json_deserialize_sql({{ tree | text }})
