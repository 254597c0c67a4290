{# One row: how many rows there are, and the amount that is `share` of their weight from one end,
   but at least `min_rank` rows from it. NULL where there are fewer. #}
SELECT
    sum(row_count) AS row_count,
    {{ d.as_text("%s(CASE WHEN reached >= greatest(%s, total * %s) THEN amount END)"
        % ("max" if from_top else "min", min_rank, "%.17e" % share)) }} AS ranked
FROM (
    SELECT
        amount,
        count(*) AS row_count,
        sum(sum(weight)) OVER (ORDER BY amount {{ "DESC" if from_top }} ROWS UNBOUNDED PRECEDING) AS reached,
        sum(sum(weight)) OVER () AS total
    FROM {{ rows }} AS amounts
    GROUP BY amount
) AS by_amount
