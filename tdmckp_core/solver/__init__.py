"""The label search and its helpers. docs/model.md explains why its answers are exact."""
