{# One row per source row in scope: the columns under their aliases, `weight`, and `held`, which is
   1 in the holdout. Aliases keep users' names apart from those of later steps. #}
{% macro selected() %}
SELECT
    {% for alias, source in columns %}
    {{ source }} AS {{ alias }},
    {% endfor %}
    {% if holdout %}
    {{ holdout.row_id }} AS row_id,
    {% endif %}
    {{ "CAST(%s AS BIGINT)" % weight if weight else 1 }} AS weight
FROM {{ relation }}
{% if filters or weight %}
WHERE {{ (filters + ([weight ~ " > 0"] if weight else [])) | join(" AND ") }}
{% endif %}
{% endmacro %}
{% if not holdout %}
(SELECT *, 0 AS held FROM ({{ selected() }}) AS selected)
{% else %}
{% import "columns/holdout.sql" as split %}
(SELECT * FROM ({{ split.parts(selected(), columns | map("first") | list, weight, holdout.share, holdout.seed) }}) AS parts
{{ "WHERE held = 0" if not with_holdout }})
{% endif %}
