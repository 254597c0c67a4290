{# For SQLite. One row per column of the table that is the parameter: its name and declared type. #}
SELECT name, type FROM pragma_table_xinfo(?) WHERE hidden <> 1 ORDER BY cid
