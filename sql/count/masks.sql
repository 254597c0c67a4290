{# One row per row in scope: its class, and a bit for each condition that it meets, 64 to a word.
   A class is a goal within a part of the rows, such as the holdout. #}
SELECT
    CAST({{ class }} AS INTEGER) AS class_id
    {% for terms in words %}
    , {{ terms | join("\n        | ") }} AS m{{ loop.index0 }}
    {% endfor %}
    {{ ", weight" if weighted }}
FROM {{ rows }} AS scoped
{{ d.cluster_by("class_id") if clustered }}
