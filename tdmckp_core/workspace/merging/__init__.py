"""A newer sheet, merged with what the user has made of the last one. `merge.py` leads the way."""
