"""The `tdmckp` command."""

from tdmckp_core.cli.commands import main

__all__ = ["main"]
