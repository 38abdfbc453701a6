"""A gear tester's record against a design: the check of its header, its inspection, and its sizes for `fit`."""
