{# Keeps a file's rows beside its results. #}
CREATE TABLE {{ name }} AS SELECT * FROM {{ relation }}
