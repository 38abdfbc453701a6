"""Many parts against the design's limits: the mean, the scatter and Ppk of each size."""
