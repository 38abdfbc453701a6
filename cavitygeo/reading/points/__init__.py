"""Scanned points, from each kind of file that holds them."""
