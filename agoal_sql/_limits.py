"""The documented limits. Past one, the work is refused before it starts."""

MAX_COLUMNS = 5_000
MAX_GOALS = 1_000
MAX_BINS = 1_000
MAX_BUCKETS = 1_000_000
# Of `regions`: buckets per column, pairs to screen, and cells in the grids of all named pairs.
MAX_REGION_BUCKETS = 200
MAX_PAIRS = 5_000
MAX_REGION_CELLS = 2_000_000
# Per categorical column. Rarer values than these are left out, with a warning.
MAX_VALUES = 50_000
# Conditions that can take part in a rule, over all columns.
MAX_CONDITIONS = 20_000
# Values of the column that `evaluate --by` splits on.
MAX_GROUPS = 1_000
# On one goal's short list.
MAX_BEST_RULES = 8
MAX_APPLIED_RULES = 10_000
DEFAULT_BINS = 3
DEFAULT_MAX_PREMISES = 3_000_000
