"""Turns files and data frames into clean, typed rows inside DuckDB."""
