{# The tables of regions. #}
