"""A finished run as plain data: what is stored, shown and exported."""
