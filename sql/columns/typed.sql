{# The source's rows with one column: a condition that the user wrote. It is bound, never run. #}
(SELECT {{ expression }} AS result FROM {{ relation }} WHERE {{ expression }} IS NULL)
