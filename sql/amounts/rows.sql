{# One row per row of a scope that meets a test: its amount and its weight. #}
(SELECT {{ amount }} AS amount, weight FROM {{ rows }} AS scoped WHERE {{ test }})
