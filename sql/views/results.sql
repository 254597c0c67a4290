{# The views over the store. None names the database, so all survive a renamed file. #}

{# One row per run. #}
{% macro agoal_runs() %}
SELECT * EXCLUDE (details) FROM agoal_store.runs ORDER BY run_id
{% endmacro %}

{# One row per goal that a run searched, with the thresholds that `auto` resolved to. #}
{% macro agoal_goals() %}
SELECT g.run_id, r.command, r.source_table, g.* EXCLUDE (run_id, goal_number),
    CAST(g.goal_rows AS DOUBLE) / g.total_rows AS base_rate
FROM agoal_store.goals AS g JOIN agoal_store.runs AS r USING (run_id)
ORDER BY g.run_id, g.goal_number
{% endmacro %}

{% macro agoal_rules_history() %}{{ results("rules", "rule_id", "condition_ids") }}{% endmacro %}
{% macro agoal_rules() %}{{ results("rules", "rule_id", "condition_ids", latest("mine")) }}{% endmacro %}
{% macro agoal_best_rules() %}
{{ results("rules", "rule_id", "condition_ids", latest("mine") ~ " WHERE x.is_best") }}
{% endmacro %}
{% macro agoal_ranges_history() %}{{ results("ranges", "range_id", "rows_below, readable_low, readable_high") }}{% endmacro %}
{% macro agoal_ranges() %}{{ results("ranges", "range_id", "rows_below, readable_low, readable_high", latest("ranges")) }}{% endmacro %}

{# One row per condition of a rule. `bit` is its place in the encoded view. #}
{% macro agoal_conditions() %}
SELECT x.run_id, x.rule_id, c.attribute, c.code, c.label, c.predicate, c.condition_id AS "bit"
FROM (
    SELECT x.run_id, x.rule_id, unnest(x.condition_ids) AS condition_id
    FROM agoal_store.rules AS x {{ latest("mine") }}
) AS x
JOIN agoal_store.conditions AS c USING (run_id, condition_id)
ORDER BY x.run_id, x.rule_id, c.condition_id
{% endmacro %}

{% macro results(table, id, private, restriction="") %}
SELECT x.run_id, x.{{ id }}, r.source_table, x.* EXCLUDE (run_id, {{ id }}, goal_number, {{ private }})
FROM agoal_store.{{ table }} AS x JOIN agoal_store.runs AS r ON r.run_id = x.run_id
{{ restriction }}
ORDER BY x.run_id, x.{{ id }}
{% endmacro %}

{# Keeps the latest run of each table and target, even where that run found nothing. #}
{% macro latest(command) %}
JOIN (
    SELECT max(run_id) AS run_id, g.target
    FROM agoal_store.goals AS g JOIN agoal_store.runs AS r USING (run_id)
    WHERE r.command = {{ command | text }}
    GROUP BY r.source_table, g.target
) AS latest ON latest.run_id = x.run_id AND latest.target = x.target
{% endmacro %}
