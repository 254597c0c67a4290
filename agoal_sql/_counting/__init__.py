"""Encodes rows as bitmasks, and counts premises on them in SQL."""
