"""GTFS timetables as the edges of some service days, and as journeys."""
