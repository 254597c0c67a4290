{# One row per row whose id is among `ids`, in the order of the ids. #}
SELECT * EXCLUDE ({{ id }}) FROM {{ rows }} AS scoped
WHERE {{ id }} IN (SELECT {{ id }} FROM {{ ids }})
ORDER BY {{ id }}
