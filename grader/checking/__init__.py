"""Whether an answer is right: comparisons, tolerances and equivalence. Nothing here asks why it is wrong."""
