{# The class that a row is counted in. With many goals, each prefix names its own: within each part
   of the rows, class 1 is then that goal, and class 0 all the others. #}
{% macro counted_class(goals) %}
{% if goals %}class_id - class_id % {{ goals }} + CAST(class_id % {{ goals }} = goal_id AS INTEGER){% else %}class_id{% endif %}
{% endmacro %}
