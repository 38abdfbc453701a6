"""The blank measuring sheets."""
