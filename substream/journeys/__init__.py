"""Questions on a timetable with footpaths, change times and boarding rules."""
