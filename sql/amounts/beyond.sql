{# One row per row of `amounts/rows` that lies above, or below, an amount. #}
(SELECT * FROM {{ rows }} AS amounts WHERE amount {{ ">" if above else "<" }} {{ amount }})
