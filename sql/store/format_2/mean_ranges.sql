{# The tables of mean_ranges. #}
CREATE TABLE agoal_store.mean_ranges (
    run_id BIGINT, range_id BIGINT, target VARCHAR, goal VARCHAR, attribute VARCHAR,
    objective VARCHAR, threshold DOUBLE, low VARCHAR, high VARCHAR, given VARCHAR, premise VARCHAR,
    predicate VARCHAR, covered BIGINT, total_rows BIGINT, total DOUBLE, mean DOUBLE,
    overall_mean DOUBLE, p_value DOUBLE, p_adjusted DOUBLE, is_significant BOOLEAN, buckets BIGINT,
    is_exact BOOLEAN, goal_number BIGINT, rows_below BIGINT, readable_low VARCHAR,
    readable_high VARCHAR
);
{# `best_mean` is the most extreme mean of any one bucket. #}
CREATE TABLE agoal_store.mean_profiles (
    run_id BIGINT, profile_id BIGINT, goal_number BIGINT, attribute VARCHAR, best_mean DOUBLE,
    lows VARCHAR[], highs VARCHAR[], covered BIGINT[], totals DOUBLE[]
);
