"""The model as it was typed, and edits to it."""
