"""The steel around the cavity, and the ways to cut it."""
