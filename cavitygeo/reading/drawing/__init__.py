"""A drawing as a draftsman reads it: which contour is the part, how large it is, and what else is drawn."""
