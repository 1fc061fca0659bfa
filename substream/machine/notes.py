"""What a ranking notes about each row during a wave, and the layout of the wave's program.

Picked steps are counted from 1, and 0 means none.
"""

PARTNER = 0
"""The head of the row's last edge out, counted from 1."""
BATCH = 1
"""For a source, its batch, counted from 1."""
LAST = 2
"""Plus `VALUE`, the last picked step that reads the row; plus `ANSWER`, the last that writes it."""
SLOT = 4
"""Plus `VALUE` or `ANSWER`."""
ENTRY = 6
"""The first word of the program that reads the row's value."""
NOTES = 8
"""One more than is needed, so that no row straddles two cache lines."""

STEPS = 2
"""The kind of a word of steps. A word of retirements has the kind `VALUE` or `ANSWER`."""
INTO = 4
"""The program's column for a step's answer slot."""
