{# Records the store's format. #}
UPDATE agoal_store.meta SET format_version = {{ version }}
