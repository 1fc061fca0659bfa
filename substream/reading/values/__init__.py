"""The last stage: from the cells of those columns to edges, and what is wrong with the other rows."""
