"""A status that is a code, or says that the money is already there."""

import pytest

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions


@pytest.mark.parametrize("status", ["CLSD", "CANC", "CMPL", "Funded"])
def test_it_is_asked_about(status, tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text(f"Project,Cost,NPV,Status\nA,300,500,OPEN\nB,400,900,{status}\nC,200,250,Unfunded\n")
    with pytest.raises(ProblemError, match=f'marks 1 row as "{status}"'):
        open_file(path, TableOptions(budgets=("600",)))
