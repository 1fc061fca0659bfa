"""All that one version of a graph consists of, and the changes that give the next."""
