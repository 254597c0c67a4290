{# A relation's rows, with the timestamps of some columns taken for UTC. #}
(SELECT * REPLACE (
    {% for name in names %}
    timezone('UTC', {{ name | identifier }}) AS {{ name | identifier }}{{ "," if not loop.last }}
    {% endfor %}
) FROM {{ relation }})
