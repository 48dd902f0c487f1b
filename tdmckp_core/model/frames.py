"""A pandas table from columns whose headings are the user's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from tdmckp_core.formatting import unique_name

if TYPE_CHECKING:
    import pandas as pd

NamedCells = tuple[str, Any]


def frame_of(columns: Iterable[NamedCells]) -> pd.DataFrame:
    """A heading that is taken gets a number: a criterion may well be called "Plan" or "cost"."""
    import pandas as pd  # Slow to import, and the first chart and the command line do without it.

    named: dict[str, Any] = {}
    for wish, cells in columns:
        named[unique_name(wish, named)] = cells
    return pd.DataFrame(named)
