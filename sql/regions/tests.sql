{# Tests on a pair of columns. #}

{# True in any of the strips. It can be joined to other tests by AND as it is. #}
{% macro in_strips(strips, also) %}
{% if strips | length == 1 %}{{ strips[0] | join(" AND ") }}
{%- else %}({% for tests in strips %}({{ tests | join(" AND ") }}){{ " OR " if not loop.last }}{% endfor %})
{%- endif %}{% for test in also %} AND {{ test }}{% endfor %}
{% endmacro %}

{# A binary search: the result before the first cut that the value is below, or else the last. #}
{% macro search(x, cuts, results) %}
{% if cuts %}
{% set middle = cuts | length // 2 %}
CASE WHEN {{ x }} < {{ cuts[middle] }} THEN {{ search(x, cuts[:middle], results[:middle + 1]) }} ELSE {{ search(x, cuts[middle + 1:], results[middle + 1:]) }} END
{%- else %}
{{ results[0] }}
{%- endif %}
{% endmacro %}

{# A row's cell in one grid, from the numbers of its two axes in regions/cells.sql. #}
{% macro cell(first_cell, x, y, height) %}{{ first_cell }} + bucket_{{ x }} * {{ height }} + bucket_{{ y }}{% endmacro %}
