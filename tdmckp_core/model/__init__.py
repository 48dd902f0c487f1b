"""What a problem, a rule, a plan and a result are."""
