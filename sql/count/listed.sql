{# What the short list is counted on. #}

{% macro is_hit(goal, is_negative) %}CASE WHEN goal {{ "<>" if is_negative else "=" }} {{ goal }} THEN 1 ELSE 0 END{% endmacro %}

{# One row per class and distinct mask, with the goal and the side of the holdout apart. #}
{% macro masks_as_rows(masks, goal_count) %}
(SELECT *, class_id % {{ goal_count }} AS goal, CASE WHEN class_id < {{ goal_count }} THEN 0 ELSE 1 END AS held FROM {{ masks }})
{%- endmacro %}
{% macro has_bit(lane, bit) %}(m{{ lane }} & {{ d.word(2 ** bit) }}) <> {{ d.word(0) }}{% endmacro %}
