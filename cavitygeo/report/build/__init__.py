"""What `show`, `build`, `compare` and `recut` report, and what the design page draws."""
