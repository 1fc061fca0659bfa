"""The data folder, which is the truth about graphs and jobs."""
