import os

import pytest
from hypothesis import HealthCheck, settings

_LEFT_OUT = "Tests were left out: "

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


def leave_out(reason, details=""):
    """Skips a test whose program is missing. In CI, which installs them all, it fails."""
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"{reason} {details}", pytrace=False)
    pytest.skip(_LEFT_OUT + reason)


def pytest_terminal_summary(terminalreporter):
    reasons = {report.longrepr[-1] for report in terminalreporter.stats.get("skipped", [])}
    for reason in sorted(reason for reason in reasons if _LEFT_OUT in reason):
        terminalreporter.write_line(reason.removeprefix("Skipped: "))
