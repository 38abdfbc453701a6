"""Shrinkage rates from measured parts: from tables, gauges and scans, and along the axis."""
