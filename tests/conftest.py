import pytest


@pytest.fixture
def own_data_and_no_hurry(tmp_path, monkeypatch):
    """Pages save to an empty folder, and wait for their searches rather than show progress."""
    monkeypatch.setenv("TDMCKP_DATA_DIR", str(tmp_path))
    monkeypatch.setattr("pages.ui.jobs._PATIENCE", 120)
