{# One row: how many rows a relation has, counting no further than a limit. #}
SELECT count(*) FROM (SELECT 1 FROM {{ relation }} LIMIT {{ limit }})
