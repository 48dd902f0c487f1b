"""Formulas: grammar, binding, evaluation, typesetting, and interval bounds for proofs."""
