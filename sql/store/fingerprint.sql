{# One row that differs, but for chance, between relations with different rows. #}
SELECT count(*) AS row_count, CAST(sum(hash(*COLUMNS(*))) AS VARCHAR) AS checksum FROM {{ relation }}
