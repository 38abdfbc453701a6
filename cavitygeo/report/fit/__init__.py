"""What `fit` and `records` report."""
