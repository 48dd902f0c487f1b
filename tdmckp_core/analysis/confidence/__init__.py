"""The best plan that keeps its budgets with a chosen confidence."""
