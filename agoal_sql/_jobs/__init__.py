"""The steps of each command, from what the user named to a finished run."""
