{# One row per column of a relation: its name, then its type. #}
DESCRIBE SELECT * FROM {{ relation }}
