{# From no store to format 1. #}
CREATE SCHEMA agoal_store;
CREATE TABLE agoal_store.meta AS
SELECT 1 AS format_version, 1::BIGINT AS next_run_id;
CREATE TABLE agoal_store.runs (
    run_id BIGINT, command VARCHAR, source_table VARCHAR, target VARCHAR, started_at TIMESTAMP,
    seconds DOUBLE, total_rows BIGINT, settings JSON, row_filter VARCHAR, holdout_filter VARCHAR,
    details JSON
);
CREATE TABLE agoal_store.goals (
    run_id BIGINT, goal_number BIGINT, target VARCHAR, goal VARCHAR, kind VARCHAR,
    goal_rows BIGINT, total_rows BIGINT, holdout_goal_rows BIGINT, holdout_total_rows BIGINT,
    min_correlation DOUBLE, min_frequency DOUBLE, min_confidence DOUBLE
);
CREATE TABLE agoal_store.conditions (
    run_id BIGINT, condition_id BIGINT, attribute VARCHAR, kind VARCHAR, code VARCHAR,
    label VARCHAR, words VARCHAR, predicate VARCHAR, name VARCHAR, value VARCHAR, low VARCHAR,
    high VARCHAR
);
CREATE TABLE agoal_store.rules (
    run_id BIGINT, rule_id BIGINT, target VARCHAR, goal VARCHAR, kind VARCHAR, premise VARCHAR,
    codes VARCHAR, predicate VARCHAR, length BIGINT, covered BIGINT, hits BIGINT, goal_rows BIGINT,
    total_rows BIGINT, f_goal DOUBLE, f_all DOUBLE, confidence DOUBLE, lift DOUBLE,
    correlation DOUBLE, quality DOUBLE, confidence_low DOUBLE, confidence_high DOUBLE,
    p_value DOUBLE, p_adjusted DOUBLE, is_redundant BOOLEAN, holdout_covered BIGINT,
    holdout_hits BIGINT, is_significant BOOLEAN, is_best BOOLEAN, goal_number BIGINT,
    condition_ids INTEGER[]
);
CREATE TABLE agoal_store.ranges (
    run_id BIGINT, range_id BIGINT, target VARCHAR, goal VARCHAR, attribute VARCHAR,
    objective VARCHAR, threshold DOUBLE, low VARCHAR, high VARCHAR, given VARCHAR, premise VARCHAR,
    predicate VARCHAR, covered BIGINT, hits BIGINT, goal_rows BIGINT, total_rows BIGINT,
    support DOUBLE, confidence DOUBLE, lift DOUBLE, confidence_low DOUBLE, confidence_high DOUBLE,
    p_value DOUBLE, p_adjusted DOUBLE, is_significant BOOLEAN, buckets BIGINT, is_exact BOOLEAN,
    score DOUBLE, bound DOUBLE, goal_number BIGINT, rows_below BIGINT, readable_low VARCHAR,
    readable_high VARCHAR
);
CREATE TABLE agoal_store.profiles (
    run_id BIGINT, profile_id BIGINT, goal_number BIGINT, attribute VARCHAR,
    best_confidence DOUBLE, lows VARCHAR[], highs VARCHAR[], covered BIGINT[], hits BIGINT[]
);
{# Kept so that dropping a run can bring back the views of the run before it. #}
CREATE TABLE agoal_store.table_views (
    run_id BIGINT, source_table VARCHAR, name VARCHAR, query VARCHAR
);
