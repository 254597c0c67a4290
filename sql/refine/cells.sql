{# A value's cell, where the cells are numbered from `first`. #}

{# Each comparison halves the cuts that are left. #}
{% macro bisect(x, cuts, first) %}
{% if cuts %}
{% set middle = cuts | length // 2 %}
CASE WHEN {{ x }} < {{ cuts[middle] }} THEN {{ bisect(x, cuts[:middle], first) }} ELSE {{ bisect(x, cuts[middle + 1:], first + middle + 1) }} END
{%- else %}
{{ first }}
{%- endif %}
{% endmacro %}

{# An infinite date has no hour, weekday or month. #}
{% macro shifted(number, shift, otherwise) %}coalesce({{ d.maybe_null(number) }} + ({{ shift }}), {{ otherwise }}){% endmacro %}

{% macro within(x, first, last) %}{{ x }} BETWEEN {{ first }} AND {{ last }}{% endmacro %}
