"""Columns, conditions and runs as typed data. Nothing here imports a stage."""
