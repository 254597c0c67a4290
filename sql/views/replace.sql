{# Drops and creates views. The comment marks a view as this program's own. #}
{% for name in dropped %}
DROP VIEW {{ name }};
{% endfor %}
{% for name, query in views.items() %}
CREATE OR REPLACE VIEW {{ name }} AS {{ query }};
COMMENT ON VIEW {{ name }} IS {{ comment | text }};
{% endfor %}
