"""What uncertain columns mean for a plan: its odds, and the best plan at a chosen confidence."""
