"""The argument parser that every command uses."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from ..errors import InputError, quoted


def _shown(flags: Sequence[str]) -> list[str]:
    """An option's first short and first long spelling, however many it has."""
    return [f for f in flags if len(f) == 2][:1] + [f for f in flags if len(f) > 2][:1]


class _OneSpelling(argparse.RawDescriptionHelpFormatter):
    def _format_action_invocation(self, action: argparse.Action) -> str:
        if not action.option_strings:
            return super()._format_action_invocation(action)
        flags = ", ".join(_shown(action.option_strings))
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
        if named := re.match(r"argument (-\S*/\S+):", message):
            message = f"argument {'/'.join(_shown(named[1].split('/')))}{message[named.end(1) :]}"
        elif unknown := re.match(r"unrecognized arguments:.*? (--[\w-]+)", message):
            from difflib import get_close_matches

            usual = [flag for action in self._actions for flag in _shown(action.option_strings)]
            if near := get_close_matches(unknown[1][:40], usual, 1, 0.8):
                message += f"; did you mean {near[0]}?"
        raise InputError(f"{message} (see {self.prog} --help)")


def spellings(*flags: str) -> list[str]:
    """These flags, and each long one with underscores or nothing in the place of its hyphens."""
    spelled = [
        f"--{flag[2:].replace('-', joint)}" if flag.startswith("--") else flag
        for flag in flags
        for joint in ("-", "_", "")
    ]
    return list(dict.fromkeys(spelled))


def flag_adder(group: Any) -> Callable[..., None]:
    """`flag("-x --name --other-name", help, ...)`. One with no type or choices is a switch."""

    def flag(names: str, help: str, metavar: str | None = None, **more: Any) -> None:
        if metavar is None and not more.keys() & {"choices", "action"}:
            more["action"] = "store_true"
        elif metavar:
            more["metavar"] = metavar
        group.add_argument(*spellings(*names.split()), help=help, **more)

    return flag


def number(low: float, high: float = math.inf, above: bool = False) -> Callable[[str], float]:
    """An argument type: a finite number from `low` (or `above` it) to `high`."""

    def checked(word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and low <= value <= high) or (above and value == low):
            span = f"above {low:g}" if above else f"from {low:g}"
            span += f" to {high:g}" if high < math.inf else "" if above else " up"
            raise argparse.ArgumentTypeError(f"must be a number {span}, not {quoted(word)}")
        return value

    return checked


def whole(low: int, high: int = 2**63 - 1) -> Callable[[str], int]:
    """An argument type: a whole number, which may be written like 6e6."""

    def checked(word: str) -> int:
        try:
            value: float = int(word) if word.isdecimal() else float(word)
        except ValueError:
            value = math.nan
        if not low <= value <= high or value != int(value):
            span = f"from {low} to {high:,}" if value > high else f"from {low} up"
            raise argparse.ArgumentTypeError(f"must be a whole number {span}, not {quoted(word)}")
        return int(value)

    return checked
