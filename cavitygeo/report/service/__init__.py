"""What `mesh`, `capacity` and `stress` report."""
