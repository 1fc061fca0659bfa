"""What a question returns, and its rows as JSON, CSV or Arrow; a graph's edges as an export."""
