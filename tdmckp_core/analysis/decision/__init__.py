"""Ranking plans, and the case for the one that is recommended."""
