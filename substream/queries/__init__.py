"""A file per question. Each checks its parameters, runs passes or a ranking, and shapes the result."""
