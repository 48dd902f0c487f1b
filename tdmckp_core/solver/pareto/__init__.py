"""Dominance among rows of numbers, for any engine."""
