{# One row: the store's format. Every later format keeps this column. #}
SELECT max(format_version) FROM {{ meta }}
