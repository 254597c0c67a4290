{# One row per record of a delimited file. #}
SELECT * FROM read_csv({{ path | text }}, sample_size = -1, auto_type_candidates = ['BIGINT', 'DOUBLE', 'DATE'])
