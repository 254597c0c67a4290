"""Runs inside a DuckDB database, and the views that analysts query."""
