"""Engines that find a front, and the search that runs them. docs/model.md has the proofs."""
