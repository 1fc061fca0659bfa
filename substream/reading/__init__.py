"""Reading a graph: unpack, decode, find the table, assign the columns, parse the values."""
