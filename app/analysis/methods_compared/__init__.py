"""The value sets of several methods, from the same people."""
