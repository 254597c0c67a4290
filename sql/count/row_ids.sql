{# One row: a working table's first and last row id. Inside a transaction, they do not start at 0. #}
SELECT min(rowid) AS first_id, max(rowid) AS last_id FROM {{ table }}
