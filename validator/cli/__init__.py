"""The `validator` command."""

from validator.cli.commands import main

__all__ = ["main"]
