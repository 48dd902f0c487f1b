"""The compiled loops of the calendar engine. They allocate nothing, and return after a quota of work."""
