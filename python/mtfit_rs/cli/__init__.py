"""The `mtfit-rs` command.

A command is a module here with `main(arguments: list[str]) -> int` and a line in `COMMANDS`. It
raises and warns freely: `dispatch` turns that into a message and an exit status. Nothing is
imported before `main` can catch Ctrl-C.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

__all__ = ["main"]

COMMANDS = {
    "invert": "find sources from polarities and amplitude ratios (the default)",
    "plot": "draw a result or a tensor",
    "convert": "convert between descriptions of a source",
    "scatangle": "make or bin location samples",
    "solve": "solve a relMT project for relative moment tensors",
    "compare": "measure the distance between two estimates",
    "examples": "write the example events into a folder",
}

DONE, SOME_FAILED, UNUSABLE, INTERNAL_ERROR = 0, 1, 2, 3
DEBUG_VARIABLE = "MTFIT_RS_DEBUG"
_INTERRUPTED = 130


def main(arguments: "Sequence[str] | None" = None) -> int:
    """Run a command line, given without the program's name, and return its exit status."""
    try:
        from .dispatch import run

        return run(list(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return _INTERRUPTED
