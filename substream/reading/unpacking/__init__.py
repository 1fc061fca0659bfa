"""The first stage: from compressed or archived bytes to one file, and to UTF-8 if it is text."""
