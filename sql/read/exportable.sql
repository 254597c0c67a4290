{# A select list. On the way to Arrow, a large UHUGEINT would turn negative and a BIGNUM into bytes. #}
{% for name, type in columns %}
{% set column = "#" ~ loop.index %}
{{ column ~ {"UHUGEINT": "::DECIMAL(38,0)", "BIGNUM": "::VARCHAR"}.get(type, "") }} AS {{ name | identifier }}{{ "," if not loop.last }}
{% endfor %}
