"""Which plans to draw where there are too many for a browser."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats, Indices


def fair_sample(numbers: Floats, rows: Indices, limit: int) -> Indices:
    """About `limit` of `rows`, ascending: the least and greatest of each column, and the rest by lot.

    A row's lot does not depend on `rows`, so the points stay put while filters change.
    """
    if len(rows) <= limit:
        return rows
    lots = np.random.default_rng(0).random(len(numbers))[rows]
    among = numbers[rows]
    extremes = np.unique([among.argmin(axis=0), among.argmax(axis=0)])
    lots[extremes] = -1.0
    count = max(limit, len(extremes))
    return np.sort(rows[np.argpartition(lots, count - 1)[:count]])
