{# The views over the store. None names the database, so all survive a renamed file. #}
{% from "store/kind.sql" import kind_of_run %}

{# One row per run. #}
{% macro agoal_runs() %}
SELECT * EXCLUDE (details) FROM agoal_store.runs ORDER BY run_id
{% endmacro %}

{# One row per goal that a run searched, with the thresholds that `auto` resolved to. #}
{% macro agoal_goals() %}
SELECT g.run_id, r.command, r.source_table, g.target, g.goal, g.kind,
    CASE WHEN g.overall_mean IS NULL THEN g.goal_rows END AS goal_rows,
    g.total_rows, g.holdout_goal_rows, g.holdout_total_rows,
    g.min_correlation, g.min_frequency, g.min_confidence,
    CASE WHEN g.overall_mean IS NULL THEN CAST(g.goal_rows AS DOUBLE) / g.total_rows END AS base_rate,
    g.overall_mean, g.base_score
FROM agoal_store.goals AS g JOIN agoal_store.runs AS r USING (run_id)
ORDER BY g.run_id, g.goal_number
{% endmacro %}

{# One row per rule on a goal's short list. #}
{% macro agoal_best_rules() %}
{{ results("rules", "rule_id", ["condition_ids"], latest("rules") ~ " WHERE x.is_best") }}
{% endmacro %}

{# One row per condition of a rule. `bit` is its place in the encoded view. #}
{% macro agoal_conditions() %}
SELECT x.run_id, x.rule_id, c.attribute, c.code, c.label, c.predicate, c.condition_id AS "bit"
FROM (
    SELECT x.run_id, x.rule_id, unnest(x.condition_ids) AS condition_id
    FROM agoal_store.rules AS x {{ latest("rules") }}
    UNION ALL
    SELECT x.run_id, x.rule_id, unnest(x.condition_ids)
    FROM agoal_store.mean_rules AS x {{ latest("mean_rules") }}
) AS x
JOIN agoal_store.conditions AS c USING (run_id, condition_id)
ORDER BY x.run_id, x.rule_id, c.condition_id
{% endmacro %}

{# One row per goal and probability that its scorecard gives: the rows at or above it. #}
{% macro agoal_gains() %}
SELECT x.run_id, r.source_table, x.target, x.goal, s.probability, s.flagged, s.caught,
    x.total_rows, x.goal_rows, s.holdout_flagged, s.holdout_caught
FROM agoal_store.goals AS x
JOIN agoal_store.gains AS s ON s.run_id = x.run_id AND s.goal_number = x.goal_number
JOIN agoal_store.runs AS r ON r.run_id = x.run_id
{{ latest("rules") }}
WHERE x.kind = 'positive'
ORDER BY x.run_id, s.step_id
{% endmacro %}

{# One row per rule, range or region of one kind of run. #}
{% macro results(kind, id, private, restriction="") %}
SELECT x.run_id, x.{{ id }}, r.source_table,
    x.* EXCLUDE (run_id, {{ id }}, goal_number{% for name in private %}, {{ name }}{% endfor %})
FROM agoal_store.{{ kind }} AS x JOIN agoal_store.runs AS r ON r.run_id = x.run_id
{{ restriction }}
ORDER BY x.run_id, x.{{ id }}
{% endmacro %}

{# Keeps the latest run of each table and target, even where that run found nothing. #}
{% macro latest(kind) %}
JOIN (
    SELECT max(run_id) AS run_id, g.target
    FROM agoal_store.goals AS g JOIN agoal_store.runs AS r USING (run_id)
    WHERE {{ kind_of_run() }} = {{ kind | text }}
    GROUP BY r.source_table, g.target
) AS latest ON latest.run_id = x.run_id AND latest.target = x.target
{% endmacro %}
