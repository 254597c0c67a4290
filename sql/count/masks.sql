{# One row per row in scope: its class, and a bit for each condition that it meets, 64 to a lane.
   A class is a goal within a group of the rows, such as the held-out ones. #}
SELECT
    CAST({{ class }} AS INTEGER) AS class_id
    {% for terms in lanes %}
    , {{ terms | join("\n        | ") }} AS m{{ loop.index0 }}
    {% endfor %}
    {{ ", weight" if weighted }}
FROM {{ rows }} AS scoped
