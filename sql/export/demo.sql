{# One row per rule on the short list. The demo prints this query. #}
SELECT goal, premise, hits, covered, round(lift, 2) AS lift
FROM agoal_best_rules
WHERE source_table = 'patients'
ORDER BY lift DESC
