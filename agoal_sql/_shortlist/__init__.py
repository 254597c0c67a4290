"""Picks a few rules that add up, for a goal or for an amount."""
