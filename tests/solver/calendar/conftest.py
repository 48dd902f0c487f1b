from itertools import repeat

import pytest

from tdmckp_core.solver.calendar import front_search, proof
from tdmckp_core.solver.calendar.local_search import Improver


@pytest.fixture(params=["listing", "branching", "highs"])
def method(request, monkeypatch):
    """Leaves one exact method to find and prove the front, with no help from local search."""

    def idle(*_):
        return repeat(front_search.ROUND_WORK)

    monkeypatch.setattr(Improver, "steps", idle)
    if request.param != "listing":
        monkeypatch.setattr(front_search, "list_all", idle)
    if request.param == "highs":
        monkeypatch.setattr(proof, "suits_branching", lambda *_: False)
    return request.param
