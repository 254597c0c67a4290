"""Rules for the mean of an amount."""
