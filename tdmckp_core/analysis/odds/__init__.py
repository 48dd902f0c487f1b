"""What uncertain columns mean for a plan: its chance of keeping its budgets, and the spread of its totals."""
