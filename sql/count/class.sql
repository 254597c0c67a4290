{# The class that a row is counted in. As a rule that is its own, group x goal count + goal.

   Where goals are many, each prefix comes with the one goal that it is counted for, `goal_id`. A
   row is then counted as if its goal were 1 if it has that goal, and 0 if it has any other. #}
{% macro counted_class(goal_count, one_goal_per_prefix) %}
{% if one_goal_per_prefix %}
class_id - class_id % {{ goal_count }} + CAST(class_id % {{ goal_count }} = goal_id AS INTEGER)
{%- else %}
class_id
{%- endif %}
{% endmacro %}
