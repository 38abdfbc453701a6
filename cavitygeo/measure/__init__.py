"""Measured parts: reading tables and scans, fitting rates to them, and inspecting them."""
