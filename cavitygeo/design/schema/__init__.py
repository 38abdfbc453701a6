"""The keys of a design file, and the kinds of value that they take."""
