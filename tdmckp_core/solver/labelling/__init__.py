"""The label search for sequences and sets, with its bounds and its local search."""
