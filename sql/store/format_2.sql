{# From format 1 to 2: more kinds of condition, the scorecard, amounts and regions. #}
ALTER TABLE agoal_store.conditions ADD COLUMN members VARCHAR[];
ALTER TABLE agoal_store.conditions ADD COLUMN date_part VARCHAR;
ALTER TABLE agoal_store.goals ADD COLUMN base_score DOUBLE;
ALTER TABLE agoal_store.goals ADD COLUMN overall_mean DOUBLE;
ALTER TABLE agoal_store.goals ADD COLUMN holdout_mean DOUBLE;
ALTER TABLE agoal_store.rules ADD COLUMN is_refined BOOLEAN;
ALTER TABLE agoal_store.rules ADD COLUMN odds_factor DOUBLE;
{# Not a DEFAULT: DuckDB 1.5 fills that by an UPDATE, after which the table cannot be altered. #}
UPDATE agoal_store.rules SET is_refined = false;
CREATE TABLE agoal_store.gains (
    run_id BIGINT, step_id BIGINT, goal_number BIGINT, probability DOUBLE, flagged BIGINT,
    caught BIGINT, holdout_flagged BIGINT, holdout_caught BIGINT
);
CREATE TABLE agoal_store.singles (
    run_id BIGINT, single_id BIGINT, goal_number BIGINT, condition_id BIGINT, covered BIGINT,
    hits BIGINT, p_adjusted DOUBLE
);
{% include "store/format_2/mean_rules.sql" %}
{% include "store/format_2/mean_ranges.sql" %}
{% include "store/format_2/regions.sql" %}
