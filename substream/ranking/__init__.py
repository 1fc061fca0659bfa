"""A file per measure, and the ranker, which scores all vertices, the best few or a shard by any of them."""
