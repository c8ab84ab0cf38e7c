"""The `MTfit.plot` and `MTfit.plot_read` entry points."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from .._types import PathLike
from ..errors import InputError, quoted
from ..plot._style import bare


def plot_types() -> dict[str, EntryPoint]:
    return {bare(point.name): point for point in entry_points(group="MTfit.plot")}


def reader(path: PathLike) -> EntryPoint | None:
    """The plug-in that is named for this file's ending."""
    ending = bare(Path(path).suffix)
    return next((p for p in entry_points(group="MTfit.plot_read") if bare(p.name) == ending), None)


@contextmanager
def blaming(point: EntryPoint) -> Iterator[None]:
    """Whatever goes wrong in the block, the error names the plug-in."""
    try:
        yield
    except Exception as error:
        cause = f"the {point.group} plug-in {quoted(point.name)} ({point.value}) failed"
        raise InputError(f"{cause}: {type(error).__name__}: {error}") from error
