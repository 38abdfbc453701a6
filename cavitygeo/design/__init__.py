"""The design file: its keys, reading it, and units."""
