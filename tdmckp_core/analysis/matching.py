"""Finds the same vector of values in another set of plans, despite rounding noise."""

from __future__ import annotations

import numpy as np

from tdmckp_core.formulas.operations import NOISE
from tdmckp_core.model.result import Floats, Indices


def noise_in(*tables: Floats) -> Floats:
    """For each column, the difference below which two values count as equal."""
    sizes: Floats = np.max([np.abs(table).max(axis=0, initial=0.0) for table in tables], axis=0)
    return NOISE * sizes


def matching_rows(values: Floats, among: Floats) -> Indices:
    """For each row of `values`, a row of `among` with the same values, or -1."""
    noise = noise_in(values, among)
    # Equal rows have nearly equal weighted sums, and with irrational weights few other rows do.
    weights = np.exp(np.arange(len(noise)) / 7) / np.where(noise > 0, noise, 1.0)
    keys, known = values @ weights, among @ weights
    order = np.argsort(known)
    reach = 2 * float(noise @ weights)
    at, end = known[order].searchsorted(keys - reach), known[order].searchsorted(keys + reach, "right")
    found = np.full(len(values), -1, dtype=np.int64)
    while len(rows := np.flatnonzero((at < end) & (found < 0))):
        others = order[at[rows]]
        equal = (np.abs(values[rows] - among[others]) <= noise).all(axis=1)
        found[rows[equal]] = others[equal]
        at[rows] += 1
    return found
