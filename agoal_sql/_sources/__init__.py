"""Turns what the user named into rows in an engine: a file, a frame, a database or Spark."""
