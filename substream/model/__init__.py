"""What a temporal graph is made of: its clock, its edges, and its vertices with their ids."""
