"""One function per command. Each opens what it needs, runs the stages in order and closes."""
