"""The engine for projects that overlap in a calendar. docs/model.md says why its answers are exact."""
