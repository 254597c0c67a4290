"""Fits conditions inside their premise, on what the rules so far leave unexplained."""
