"""`mtfit-rs invert`: find each event's source."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import COMMANDS, DONE, SOME_FAILED, UNUSABLE, console, defaults, invert_flags
from .parser import Parser

if TYPE_CHECKING:
    from ..batch import Tally

GROUPS: tuple[str, ...] = ("catalogue_flags", "cluster_flags")
"""Modules here with further flags. Each has `add_flags(parser)`, which must import nothing slow,
and `configure(args, run) -> int | None`, which may change the run, or end with an exit status."""

_DEBUG_VERBOSITY = 4
_DESCRIPTION = """\
Find earthquake sources, with their uncertainty, from polarities and amplitude ratios.

  mtfit-rs examples .            write the example events here
  mtfit-rs synthetic16.csv -b    invert one for a double couple and for a full tensor

commands (each has its own --help):
"""
_EPILOG = "MTfit's other spellings of these options work too, as do its .MTfitdefaults files."


def build_parser() -> Parser:
    commands = "".join(f"  {name:11}{purpose}\n" for name, purpose in COMMANDS.items())
    usage = "mtfit-rs [invert] FILE... [options]\n       mtfit-rs COMMAND ..."
    parser = Parser("", _DESCRIPTION + commands, usage=usage, epilog=_EPILOG)
    invert_flags.add_flags(parser)
    for group in _groups():
        group.add_flags(parser)
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, over those of the defaults files. `words` holds the arguments themselves."""
    files = defaults.places("MTFITDEFAULTSPATH", ".MTfitdefaults")
    words = invert_flags.with_quality_value(arguments)
    args = defaults.parse(build_parser(), words, files, invert_flags.DEFAULTS_ALIASES)
    args.words = list(arguments)
    return args


def main(arguments: list[str]) -> int:
    args = parse(arguments)
    if args.version:
        from .._core import __version__

        console.say(f"mtfit-rs {__version__}")
        return DONE
    from ..batch import Run
    from . import checks
    from .invert_options import options_from
    from .reporter import ConsoleReporter

    if args.detail:
        checks.print_details()
        return DONE
    if args.warnings:
        _filter_warnings(args.warnings)
    verbosity = args.verbosity or 0
    debug = args.debug or verbosity >= _DEBUG_VERBOSITY
    reporter = ConsoleReporter(args.json, verbosity > 0, debug, args.warnings == "always")
    run = Run(options_from(args), reporter)
    with reporter.showing():
        for group in _groups():
            if (status := group.configure(args, run)) is not None:
                return status
        if args.test:
            return checks.self_test()
        if args.benchmark:
            checks.benchmark(run)
            return SOME_FAILED if run.tally.failed else DONE
        tally = run.execute()
    return _conclude(tally)


def _groups() -> list[Any]:
    return [import_module(f".{name}", __package__) for name in GROUPS]


def _filter_warnings(action: Any) -> None:
    """A library's deprecation is not the user's to mend, so it never ends a run."""
    warnings.simplefilter(action, Warning if action == "ignore" else UserWarning)


def _conclude(tally: Tally) -> int:
    if tally.done + tally.skipped + tally.failed > 1:
        counts = {"done": tally.done, "skipped": tally.skipped, "failed": tally.failed}
        console.note(", ".join(f"{count:,} {word}" for word, count in counts.items() if count))
    if not tally.failed:
        return DONE
    nothing_usable = tally.unusable == tally.failed and not tally.done + tally.skipped
    return UNUSABLE if nothing_usable else SOME_FAILED
