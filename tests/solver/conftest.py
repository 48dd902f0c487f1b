import pytest

from tdmckp_core.solver.compiling import warm_up


@pytest.fixture(autouse=True, scope="session")
def compiled_kernels():
    """Otherwise small problems would run as plain Python until the compiler had finished."""
    warm_up()
