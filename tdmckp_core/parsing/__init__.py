"""Text as people write it: encodings, JSON, numbers, units and headers."""
