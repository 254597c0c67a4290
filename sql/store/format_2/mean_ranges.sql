{# The tables of mean_ranges. #}
