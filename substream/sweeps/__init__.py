"""The driver of all measures: it compiles a question into steps, and many sources sweep them together."""
