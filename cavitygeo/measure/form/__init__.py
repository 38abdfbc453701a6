"""The form error that repeats from shot to shot, as a correction of the steel."""
