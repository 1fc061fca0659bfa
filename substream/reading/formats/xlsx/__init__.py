"""Excel workbooks, read as streams.

The usual libraries hold a sheet as a dense grid, so that two cells far apart exhaust the memory.
"""
