"""From a file to edges, in stages: `unpacking`, `formats`, `roles`, `values`. All work on `cells`."""
