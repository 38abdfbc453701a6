"""A scan becomes deviations once: its points registered on an outline, level by level."""
