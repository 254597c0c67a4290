{# The source's rows, with only some of their columns. #}
(SELECT {{ names | map("identifier") | join(", ") or 1 }} FROM {{ relation }}) AS chosen
