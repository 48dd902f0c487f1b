import pytest
from hypothesis import HealthCheck, settings

NO_BROWSER = "Browser tests were left out: no Chromium found. `playwright install chromium` gets one."

# Seeded, and never failing for a slow machine.
settings.register_profile(
    "steady", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("steady")


@pytest.fixture
def own_data_and_no_hurry(tmp_path, monkeypatch):
    """Pages save to an empty folder, and wait for their searches rather than show progress."""
    monkeypatch.setenv("TDMCKP_DATA_DIR", str(tmp_path))
    monkeypatch.setattr("pages.ui.shell.jobs._PATIENCE", 120)


def pytest_terminal_summary(terminalreporter):
    if any(NO_BROWSER in str(report.longrepr) for report in terminalreporter.stats.get("skipped", [])):
        terminalreporter.write_line(NO_BROWSER)
