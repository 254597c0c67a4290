{# One row per sampled row. Each stratum has a rate of its own, so that a rare goal is not lost.
   The filter is inside, because a sample is drawn before WHERE. #}
{% for test, percent in strata %}
SELECT * FROM (SELECT * FROM {{ rows }} AS scoped{{ " WHERE " ~ test if test }})
{{ d.sample(percent, seed) if percent }}
{{ "UNION ALL" if not loop.last }}
{% endfor %}
