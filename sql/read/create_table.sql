{# Stores one row per row of a relation, as a table. #}
CREATE {{ "OR REPLACE " if replace }}TABLE {{ table }} AS SELECT * FROM {{ relation }}
