"""All that is saved: its types, its file and its store."""
