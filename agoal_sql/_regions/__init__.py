"""Optimized regions of two columns: axes, grids, the screening of pairs, and the two shapes."""
