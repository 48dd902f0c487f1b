"""The dialog that takes a file, and its preview."""
