"""The third stage: which column is the source, the target and the time."""
