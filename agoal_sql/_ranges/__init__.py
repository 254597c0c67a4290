"""Optimized ranges of numeric columns: bucketing, the three objectives, and refinement."""
