import sys

import pytest

from tdmckp_core.cli.commands import main


@pytest.fixture
def tdmckp(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tdmckp", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, *capsys.readouterr()

    return run
