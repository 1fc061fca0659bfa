"""A GTFS timetable as the edges of one service day."""
