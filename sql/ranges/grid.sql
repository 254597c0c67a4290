{# A value's cell: a search among a few segments, then arithmetic inside the one it falls in. #}
{% macro cell(x, segments) %}
{% if segments | length > 1 %}
{% set middle = segments | length // 2 %}
CASE WHEN {{ x }} {{ "<=" if segments[middle].after_start else "<" }} {{ segments[middle].start }} THEN {{ cell(x, segments[:middle]) }} ELSE {{ cell(x, segments[middle:]) }} END
{%- elif segments[0].scale %}
CAST((CAST({{ x }} AS DOUBLE) - ({{ "%.17e" % segments[0].origin }})) * {{ "%.17e" % segments[0].scale }} + {{ segments[0].first_cell }} AS INTEGER)
{%- else %}
{{ segments[0].first_cell }}
{%- endif %}
{% endmacro %}
