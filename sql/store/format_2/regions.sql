{# The tables of regions. A region's strips, and a grid's cells, are lists. #}
CREATE TABLE agoal_store.regions (
    run_id BIGINT, region_id BIGINT, target VARCHAR, goal VARCHAR, x_attribute VARCHAR,
    y_attribute VARCHAR, shape VARCHAR, objective VARCHAR, threshold DOUBLE, premise VARCHAR,
    predicate VARCHAR, covered BIGINT, hits BIGINT, goal_rows BIGINT, total_rows BIGINT,
    support DOUBLE, confidence DOUBLE, lift DOUBLE, p_value DOUBLE, p_adjusted DOUBLE,
    is_significant BOOLEAN, holdout_covered BIGINT, holdout_hits BIGINT, confidence_low DOUBLE,
    confidence_high DOUBLE, given VARCHAR, goal_number BIGINT, x_lows VARCHAR[],
    x_highs VARCHAR[], y_lows VARCHAR[], y_highs VARCHAR[]
);
CREATE TABLE agoal_store.grids (
    run_id BIGINT, grid_id BIGINT, goal_number BIGINT, x_attribute VARCHAR, y_attribute VARCHAR,
    x_cuts VARCHAR[], y_cuts VARCHAR[], covered BIGINT[], hits BIGINT[]
);
