"""Measuring tables."""
