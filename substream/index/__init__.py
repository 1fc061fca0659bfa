"""Building the index: edges become steps, and vertices are given substreams of those steps."""
