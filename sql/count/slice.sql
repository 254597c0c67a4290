{# One row per row of a working table that lies in a range of row ids. #}
(SELECT * FROM {{ table }} WHERE rowid >= {{ start }} AND rowid < {{ stop }})
