"""Reading and writing files. Each format is one module, listed in `registry`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .inputs import iter_events as iter_events
    from .inputs import read_events as read_events
    from .inputs import read_locations as read_locations
    from .results import load as load
    from .results import load_all as load_all
    from .results import load_one as load_one
    from .results import save as save

# Imported on first use, so that the command can read its defaults without NumPy.
_HOMES = dict.fromkeys(("iter_events", "read_events", "read_locations"), "inputs")
_HOMES |= dict.fromkeys(("load", "load_all", "load_one", "save"), "results")


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
