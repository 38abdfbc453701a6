"""The shrinkage model, and the methods that turn a part into its cavity."""
