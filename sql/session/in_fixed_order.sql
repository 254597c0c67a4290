{# A relation's rows in an order that is the same on every run. #}
SELECT * FROM {{ relation }} ORDER BY ALL
