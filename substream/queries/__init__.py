"""Questions about one vertex or a few, each answered from their substreams."""
