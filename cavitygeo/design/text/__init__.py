"""A design file as text: read, overridden for one run, and edited with its comments kept."""
