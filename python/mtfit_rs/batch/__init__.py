"""Inverting a set of files: options go in, and outcomes and messages come out through a reporter.

Nothing here parses arguments or prints. `Run` lists the places where a caller can add to it.
"""

from .options import Options
from .outcome import Outcome, Reporter, Result, Sink, Tally, Task
from .run import Run

__all__ = ["Options", "Outcome", "Reporter", "Result", "Run", "Sink", "Tally", "Task"]
