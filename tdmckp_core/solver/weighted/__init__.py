"""The best plan under one weighting, and a proof of how much better any plan can be. See docs/deciding.md."""
