"""Uses a run on other rows: recounts it, or scores them. It needs no store."""
