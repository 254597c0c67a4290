{# The tables of mean_rules. #}
