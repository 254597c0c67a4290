{# One row if any value of a column is not spelled as a type's values are, else none. #}
SELECT 1 FROM {{ rows }}
WHERE {{ x }} IS NOT NULL
    AND (TRY_CAST({{ x }} AS {{ type }}) IS NULL OR NOT regexp_full_match({{ d.as_text(x) }}, {{ pattern | text }}))
LIMIT 1
