{# One row: how many rows there are, and how many different values each hash of them has. #}
SELECT
    count(*) AS row_count
    {% for row_hash in hashes %}
    , count(DISTINCT {{ row_hash }}) AS different_{{ loop.index }}
    {% endfor %}
FROM {{ rows }} AS sampled
