"""Scanned points. Each kind of file that holds them has a module in `formats`."""
