"""Tables of text, which every stage works on, and the names, numbers and dates that cells spell."""
