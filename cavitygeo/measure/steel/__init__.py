"""The steel as it was cut."""
