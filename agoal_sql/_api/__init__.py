"""One thin function per command: it checks the options, runs a job and delivers the result."""
