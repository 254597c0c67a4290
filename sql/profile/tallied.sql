{# One row per row of a scope: some of its columns, and what it adds to each term of a tally. #}
SELECT
    {% for alias in aliases %}
    {{ alias }},
    {% endfor %}
    {% for term in terms %}
    {{ term.sql }} AS term_{{ loop.index0 }},
    {% endfor %}
    weight
FROM {{ rows }} AS scoped
