"""Pickled dictionaries: MTfit's `.inv` input and `.out` results."""

from __future__ import annotations

from collections.abc import Iterator

from .._types import PathLike
from ..errors import InputError
from ..event import Event
from . import unpickle
from .dictionary import event_from_dict
from .registry import Head

_SUFFIXES = (".inv", ".out", ".pkl", ".pickle")


def recognises(head: Head) -> bool:
    """Other files are never unpickled, whatever they hold."""
    starts = (b"\x80", b"(d", b"(l", b"}", b"]", b"ccollections")
    return head.path.suffix.lower() in _SUFFIXES and head.data.startswith(starts)


def read_events(path: PathLike) -> Iterator[Event | InputError]:
    for content in unpickle.load(path):
        if isinstance(content, dict) and "Events" in content:
            raise InputError("holds results (pickle), not events", path)
        for data in content if isinstance(content, list) else [content]:
            try:
                yield event_from_dict(data, path)
            except InputError as error:
                yield error
