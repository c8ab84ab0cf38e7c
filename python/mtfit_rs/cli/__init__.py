"""The `mtfit-rs` command.

A command is a module here with `main(arguments: list[str]) -> int` and a line in `COMMANDS`. It
raises and warns freely: `main` below turns that into a message and an exit status.
"""

from __future__ import annotations

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import NoReturn

from ..errors import InputError, InputWarning, describe
from . import console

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

_EXTRAS = {"mpi4py": "mpi", "obspy": "obspy"}
_BROKEN_PIPE = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, given without the program's name, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    command = words.pop(0) if words and words[0] in COMMANDS else "invert"
    try:
        with _messages(), _termination_as_exit():
            return import_module(f".{command}", __name__).main(words)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else DONE
    except KeyboardInterrupt:
        console.note("interrupted")
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except BaseException as error:  # A panic in Rust is not an `Exception`.
        if os.environ.get(DEBUG_VARIABLE) or {"-D", "--debug"} & set(words):
            raise
        return _report(error)


def _report(error: BaseException) -> int:
    if isinstance(error, InputError | OSError | MemoryError | Warning):
        console.error(describe(error))
        return UNUSABLE
    if isinstance(error, ModuleNotFoundError) and error.name in _EXTRAS:
        console.error(f"this needs {error.name}: pip install 'mtfit-rs[{_EXTRAS[error.name]}]'")
        return UNUSABLE
    console.error(
        f"{type(error).__name__}: {error}\nThis is a fault in mtfit-rs. "
        f"Run again with {DEBUG_VARIABLE}=1 for a traceback to report."
    )
    return INTERNAL_ERROR


@contextmanager
def _messages() -> Iterator[None]:
    """Show each warning as one plain line, on streams that can take any character."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: console.warning(message)
        warnings.simplefilter("default", InputWarning)
        yield


@contextmanager
def _termination_as_exit() -> Iterator[None]:
    """Unwind when a scheduler ends the job, so that no temporary file stays behind."""

    def leave(number: int, _frame: object) -> NoReturn:
        raise SystemExit(128 + number)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, leave)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
