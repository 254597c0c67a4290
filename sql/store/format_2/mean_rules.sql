{# The table of mean_rules. #}
CREATE TABLE agoal_store.mean_rules (
    run_id BIGINT, rule_id BIGINT, target VARCHAR, goal VARCHAR, premise VARCHAR, predicate VARCHAR,
    length BIGINT, covered BIGINT, total_rows BIGINT, total DOUBLE, mean DOUBLE,
    overall_mean DOUBLE, mean_low DOUBLE, mean_high DOUBLE, effect DOUBLE, p_value DOUBLE,
    p_adjusted DOUBLE, is_significant BOOLEAN, is_best BOOLEAN, holdout_covered BIGINT,
    holdout_mean DOUBLE, goal_number BIGINT, condition_ids INTEGER[]
);
