"""The kernels that walk a substream for one source, and the choice between them."""
