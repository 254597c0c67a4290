{# From a row's score: its expected value, and the variance of its value about that. #}
{% macro expected(link, score) %}{{ "1 / (1 + exp(-(%s)))" % score if link == "log_odds" else score }}{% endmacro %}
{% macro variance(link, expected) %}{{ "%s * (1 - %s)" % (expected, expected) if link == "log_odds" else 1 }}{% endmacro %}
