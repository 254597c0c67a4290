"""From conditions to rules: thresholds, the level loop, and the short list."""
