{# The plan for reading a relation, as text in the last column. #}
EXPLAIN (FORMAT json) SELECT * FROM {{ relation }}
