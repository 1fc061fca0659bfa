"""A graph on disk: immutable files of arrays, and a manifest that names them."""
