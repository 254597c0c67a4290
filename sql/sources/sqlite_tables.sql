{# For SQLite. One row per table or view of the user's: its name, and whether it is a view. #}
SELECT name, type = 'view'
FROM sqlite_master
WHERE type IN ('table', 'view') AND substr(name, 1, 7) <> 'sqlite_'
ORDER BY name
