"""What a ranking notes about each row during a wave, and the layout of the wave's program.

Picked steps are counted from 1, and 0 means none.
"""

WRITTEN, WRITER = 0, 1
"""The last picked step into the row, and what `WRITTEN` then was for that step's tail."""
BATCH = 2
"""For a source, its batch, counted from 1."""
LAST = 3
"""Plus `VALUE`, the last picked step that reads the row; plus `ANSWER`, the last that writes it."""
SLOT = 5
"""Plus `VALUE` or `ANSWER`."""
ENTRY = 7
"""The first word of the program that reads the row's value."""
NOTES = 8

STEPS = 2
"""The kind of a word of steps. A word of retirements has the kind `VALUE` or `ANSWER`."""
INTO = 4
"""The program's column for a step's answer slot."""
