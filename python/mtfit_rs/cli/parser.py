"""The argument parser that every command uses."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from ..errors import InputError


class _OneSpelling(argparse.RawDescriptionHelpFormatter):
    """Shows an option's first short and first long spelling, however many it has."""

    def _format_action_invocation(self, action: argparse.Action) -> str:
        if not action.option_strings:
            return super()._format_action_invocation(action)
        short = [flag for flag in action.option_strings if len(flag) == 2]
        long = [flag for flag in action.option_strings if len(flag) > 2]
        flags = ", ".join(short[:1] + long[:1])
        if action.nargs == 0:
            return flags
        return f"{flags} {self._format_args(action, action.dest.upper())}"


class Parser(argparse.ArgumentParser):
    """Raises `InputError` for a bad option, and takes no abbreviations.

    An abbreviation that works today would stop working when an option is added.
    """

    def __init__(self, command: str, description: str | None = None, **more: Any) -> None:
        super().__init__(
            prog=f"mtfit-rs {command}".strip(),
            description=description,
            formatter_class=lambda prog: _OneSpelling(prog, max_help_position=32),
            allow_abbrev=False,
            **more,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")
