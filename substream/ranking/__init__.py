"""Scoring all vertices at once, many sources to a pass."""
