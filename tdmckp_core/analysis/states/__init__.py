"""The states and labels of the paper's recursion."""
