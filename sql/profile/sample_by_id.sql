{# One row per sampled row, in the order of the ids. A row's draw follows from its id, so all threads
   can share the scan. The salt is not the holdout's, or the two would draw the same rows. #}
SELECT * EXCLUDE ({{ id }}) FROM {{ rows }} AS scoped
WHERE {{ d.draw(id, -1 - seed) }} * 100 < CASE
    {% for test, percent in strata %}
    WHEN {{ test or "true" }} THEN {{ percent or 100 }}
    {% endfor %}
END
ORDER BY {{ id }}
