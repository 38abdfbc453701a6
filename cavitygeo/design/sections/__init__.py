"""From the checked keys of each section to the values that the rest of the package works with."""
