"""From a table to its goals and columns: types, the description, the scope and the profile."""
