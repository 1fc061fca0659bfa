"""From the edges that a question leaves to the steps that its sources sweep. `compiler` has the way."""
