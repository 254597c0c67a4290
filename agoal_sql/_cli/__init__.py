"""The command line: a thin twin of the Python functions, which it imports only to run one."""
