"""The files of a build: which are wanted, how each is made, and how it is checked."""
